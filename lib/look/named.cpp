#include "look/named.h"

#include <initializer_list>

namespace fathom {
namespace {

Palette colors(std::initializer_list<std::uint32_t> codes) {
  std::vector<Color> list;
  for (const std::uint32_t code : codes) list.push_back(rgb(code));
  return evenly_spaced(list);
}

// A light is {azimuth, elevation, colour, intensity, specular, gloss}.

// Most looks start dark, for open space, and go round about one and a half times. That leaves bright
// colours for the highest counts, which lie in the middle of a zoomed view.
Look dusk() {
  return {.palette = colors({0x0c1e48, 0x0c427e, 0x0f7aa6, 0x58c8cc, 0xffe6a4, 0xffb43c, 0xea6a1c, 0xb0202e,
                             0x661650, 0x281658}),
          .repeats = 1.6,
          .offset = 0.02,
          .lights = {{130, 36, rgb(0xfff4e4), 1.35, 0.6, 60}, {320, 20, rgb(0xc4d6ff), 0.2, 1.2, 40}},
          .ambient = 0.1,
          .relief = 1.25,
          .ripples = 0.22,
          .metallic = 0.96,
          .filaments = {.strength = 0.95, .width = 0.8, .color = rgb(0x05030a)}};
}

Look gold() {
  return {.palette = colors({0xb87a1c, 0xf0c050, 0xffeab0, 0xe8ac38, 0x905010, 0x281408, 0x0c2468, 0x48280c}),
          .repeats = 1.45,
          .lights = {{130, 35, rgb(0xfff4e0), 1.4, 1.3, 25}, {310, 25, rgb(0xffd9a8), 0.3, 2, 30}},
          .ambient = 0.1,
          .relief = 1.5,
          .ripples = 0.5,
          .metallic = 1,
          .ground = {.strength = 1, .margin = 0.001, .color = rgb(0x0a2260)},
          .filaments = {.strength = 0.85, .width = 0.6, .color = rgb(0x120600)}};
}

Look porcelain() {
  return {.palette = colors({0xf0f8ff, 0xb8dcff, 0x5c9cec, 0x1e50bc, 0x0e2478, 0x3c7cdc, 0xa8d4ff}),
          .repeats = 2,
          .lights = {{130, 40, rgb(0xfffdf8), 1, 0.3, 80}},
          .ambient = 0.36,
          .relief = 0.9,
          .ripples = 0.25,
          .ground = {.strength = 1, .margin = 0.001, .color = rgb(0xf8f7f4)},
          .filaments = {.strength = 0.95, .width = 1, .color = rgb(0x0c2470)},
          .interior = {.color = rgb(0x0c1c58)}};
}

Look ember() {
  return {.palette = colors({0x2a0410, 0x8c0c10, 0xe8400a, 0xff9c1e, 0xffe070, 0xff7a14, 0x9c120c}),
          .repeats = 1.7,
          .offset = 0.05,
          .lights = {{110, 30, rgb(0xffe8d0), 1.3, 0.5, 50}},
          .ambient = 0.5,
          .relief = 1.3,
          .ripples = 0.3,
          .metallic = 1,
          .ground = {.strength = 0.9, .margin = 0.0005, .color = rgb(0x120003)},
          .filaments = {.strength = 0.5, .width = 1, .color = rgb(0x500400)}};
}

Look glacier() {
  return {.palette = colors({0x061c34, 0x084268, 0x1483a8, 0x74d3e8, 0xdcf8ff, 0x86b4f0, 0x3450a8, 0x14245c}),
          .repeats = 1.6,
          .offset = 0.03,
          .lights = {{125, 32, rgb(0xf0faff), 1.4, 0.8, 110}, {300, 18, rgb(0x80e8ff), 0.2, 1.5, 50}},
          .ambient = 0.12,
          .relief = 1.4,
          .ripples = 0.6,
          .metallic = 0.85,
          .filaments = {.strength = 0.95, .width = 0.8, .color = rgb(0x01050f)}};
}

Look silk() {
  return {.palette = colors({0x1c1040, 0x3a1f70, 0x8a3c96, 0xe87890, 0xffd9b0, 0xf2b05c, 0x2f9488, 0x0b4658}),
          .repeats = 1.35,
          .offset = 0.12,
          .stripe_hue = 0.03,
          .stripes = 0.45,
          .stripe_relief = 1.3,
          .lights = {{130, 38, rgb(0xfff4e4), 1.3, 0.6, 30}},
          .ambient = 0.14,
          .relief = 0.8,
          .metallic = 0.96,
          .filaments = {.strength = 0.95, .width = 0.8, .color = rgb(0x05030c)}};
}

Look opal() {
  return {.palette = colors({0x1c1c66, 0x2478c8, 0x4fdcc8, 0xf7f4c0, 0xffa078, 0xd84490, 0x5c2494}),
          .repeats = 1.3,
          .normal_hue = 1,
          .lights = {{130, 40, rgb(0xffffff), 1.3, 0.6, 60}},
          .ambient = 0.25,
          .ripples = 0.3,
          .metallic = 0.7,
          .ground = {.strength = 0.9, .margin = 0.012, .color = rgb(0x080430)},
          .filaments = {.strength = 0.95, .width = 0.9, .color = rgb(0x08051c)},
          .interior = {.color = rgb(0x04030c), .glow = rgb(0x4a3cb0), .glow_width = 0.03}};
}

// A wave is {period, amplitude, phase, scales, ratio}. Ratios are not whole, so that no pattern repeats.

// Waves in the hue bring out what a minibrot's rings are made of, and finer ones band the stone.
Look agate() {
  const Layer bands = {.ramp = Ramp{.repeats = 0, .offset = 0.25, .waves = {{0.37, 0.075, 0, 11, 2.6}}},
                       .blend = Blend::kSrgb,
                       .mode = LayerMode::kOverlay,
                       .opacity = 0.8};
  return {.palette = colors({0x14203c, 0x1c5070, 0x6cb0b8, 0xfbf3dc, 0xf4b858, 0xd05a1c, 0x801c24, 0x30122c}),
          .repeats = 1.4,
          .offset = -0.03,
          .waves = {{13, 0.075, 0, 16, 3.1}},
          .layers = {bands},
          .lights = {{130, 42, rgb(0xffffff), 1.2, 0.5, 140}},
          .ambient = 0.22,
          .relief = 0.9,
          .metallic = 0.6,
          .filaments = {.strength = 0.8, .width = 0.8, .color = rgb(0x05030a)}};
}

Look aurora() {
  const Layer curtains = {.ramp = Ramp{.source = RampSource::kStripes, .repeats = 0.5},
                          .blend = Blend::kSrgb,
                          .mode = LayerMode::kOverlay};
  const Layer night = {.ramp = Ramp{.source = RampSource::kDistance, .repeats = 0.5},
                       .palette = colors({0xffffff, 0x304060}),
                       .mode = LayerMode::kMultiply};
  const Layer glow = {.ramp = Ramp{.repeats = 0},
                      .palette = colors({0xffffff}),
                      .mode = LayerMode::kOverlay,
                      .opacity = 0.4,
                      .mask = LayerMask{Ramp{.source = RampSource::kDistance}, 0.5, 0.1}};
  return {.palette = colors({0x0c1458, 0x0858a8, 0x00b8b8, 0x38f888, 0xd8ff90, 0x10c8b0, 0x1040b0, 0x280c70,
                             0x9014b0, 0xff3c90, 0x601090}),
          .repeats = 1.3,
          .offset = 0.03,
          .waves = {{40, 0.035, 0, 10, 5.3}},
          .layers = {curtains, night, glow},
          .lights = {{100, 35, rgb(0xffffff), 1.3, 0.6, 30}},
          .relief = 1.1,
          .metallic = 1,
          .filaments = {.strength = 0.85, .width = 0.6, .color = rgb(0x04021c)}};
}

// Gold shows at the crests of waves: as inlay where several scales agree, and as a wire for each iteration.
Look enamel() {
  const Layer inlay = {.ramp = Ramp{.repeats = 3.2, .offset = 0.1},
                       .palette = colors({0xb06810, 0xf0b840, 0xffe8a0, 0xe8a030}),
                       .mask = LayerMask{Ramp{.repeats = 0, .waves = {{23, 0.5, 0.9, 5, 3.3}}}, 0.6, 0.85}};
  const Layer wires = {.ramp = Ramp{.repeats = 0},
                       .palette = colors({0xf0c060}),
                       .opacity = 0.8,
                       .mask = LayerMask{Ramp{.repeats = 0, .waves = {{1, 1}}}, 0.96, 1}};
  return {.palette = colors(
              {0x04202c, 0x05484c, 0x10a088, 0x083878, 0x140828, 0xb81020, 0xffc040, 0x903010, 0x1c0820}),
          .repeats = 1.65,
          .waves = {{5, 0.015, 0, 12, 4.1}},
          .layers = {inlay, wires},
          .lights = {{130, 35, rgb(0xfff4e0), 1.45, 1, 40}, {310, 25, rgb(0xc0e8ff), 0.25, 1.5, 30}},
          .ambient = 0.14,
          .relief = 1.4,
          .ripples = 0.3,
          .metallic = 0.97,
          .filaments = {.strength = 0.92, .width = 0.8, .color = rgb(0x0c0402)}};
}

}  // namespace

std::span<const NamedLook> named_looks() {
  static const std::vector<NamedLook> kLooks = {
      {"dusk", dusk()},       {"gold", gold()},    {"porcelain", porcelain()}, {"ember", ember()},
      {"glacier", glacier()}, {"silk", silk()},    {"opal", opal()},           {"agate", agate()},
      {"aurora", aurora()},   {"enamel", enamel()}};
  return kLooks;
}

std::span<const NamedPalette> named_palettes() {
  static const std::vector<NamedPalette> kPalettes = [] {
    std::vector<NamedPalette> palettes;
    for (const auto& [name, look] : named_looks()) palettes.push_back({name, look.palette});
    palettes.push_back({"gray", colors({0x101010, 0xffffff})});
    palettes.push_back({"white", colors({0xffffff})});
    palettes.push_back({"rainbow", colors({0xf0404c, 0xffa030, 0xf0e050, 0x40c878, 0x30a0f0, 0x9058e0})});
    return palettes;
  }();
  return kPalettes;
}

}  // namespace fathom
