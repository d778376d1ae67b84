#pragma once

#include <span>
#include <string_view>
#include <vector>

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

template <typename Named>
std::vector<std::string_view> names_of(std::span<const Named> table) {
  std::vector<std::string_view> names;
  for (const Named& entry : table) names.push_back(entry.name);
  return names;
}

}  // namespace fathom
