#pragma once

#include <span>
#include <string_view>

#include "fathom/location.h"

namespace fathom {

struct NamedFormula {
  std::string_view name;
  Step step;
  std::string_view start = {};  ///< Where its orbits start, unless the location says otherwise.
};

/// Where two names have the same formula, the first is the one that is written.
std::span<const NamedFormula> named_formulas();

}  // namespace fathom
