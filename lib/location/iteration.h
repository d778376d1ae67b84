#pragma once

#include <string>
#include <vector>

#include "fathom/location.h"

namespace fathom {

/// The members of a Location that say how an orbit runs.
struct Iteration {
  std::vector<Step> steps = {Step{}};
  std::vector<Step> prelude = {};
  std::string start = {};

  bool operator==(const Iteration&) const = default;
};

inline Iteration iteration_of(const Location& location) {
  return {location.formula, location.prelude, location.start};
}

}  // namespace fathom
