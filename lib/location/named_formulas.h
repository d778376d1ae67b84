#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "fathom/location.h"

namespace fathom {

/// For methods of finding roots, whose orbits come back from afar after they pass near a pole.
constexpr double kRootFindingRadius = 1e30;

struct NamedFormula {
  std::string_view name;
  Fold before = {};
  Fold after = {};
  std::string_view map = {};
  /// These hold unless the location states others.
  std::string_view start = {};
  std::optional<double> escape_radius = {};

  Step step() const { return {2, before, after, std::string(map)}; }
};

/// Where two names have the same formula, the first is the one that is written.
std::span<const NamedFormula> named_formulas();

}  // namespace fathom
