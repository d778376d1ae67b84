#pragma once

#include <span>
#include <string_view>

#include "look/look.h"

namespace fathom {

struct NamedLook {
  std::string_view name;
  Look look;
};

struct NamedPalette {
  std::string_view name;
  Palette palette;
};

/// The first is the default.
std::span<const NamedLook> named_looks();
std::span<const NamedPalette> named_palettes();

/// These ignore letter case, and throw an InputError that lists the known names.
const Look& named_look(std::string_view name);
const Palette& named_palette(std::string_view name);

}  // namespace fathom
