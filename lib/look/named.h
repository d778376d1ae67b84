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

}  // namespace fathom
