#include "look/named.h"

namespace fathom {

std::span<const NamedPalette> named_palettes() {
  static const std::vector<NamedPalette> kPalettes = {
      {"dusk", evenly_spaced({rgb(0x0b1d3a), rgb(0x1f6f8b), rgb(0xf2e8cf), rgb(0xe09f3e), rgb(0x7a1f2b)})},
  };
  return kPalettes;
}

std::span<const NamedLook> named_looks() {
  static const std::vector<NamedLook> kLooks = [] {
    Look dusk;
    dusk.palette = named_palettes()[0].palette;
    dusk.lights = {Light{}};
    dusk.filaments.strength = 0.8;
    return std::vector<NamedLook>{{"dusk", dusk}};
  }();
  return kLooks;
}

}  // namespace fathom
