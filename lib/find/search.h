#pragma once

#include <vector>

#include "find/box.h"
#include "find/newton.h"

namespace fathom {

struct Quest {
  bool misiurewicz = false;
  int count = 1;
  std::int64_t iterations = 0;          ///< Orbits are followed at least this far.
  double patience = 1;                  ///< Less, if a low rank will do, and need not be the lowest.
  double stamina = 1;                   ///< Less, if it matters little whether anything is found.
  HdrFloat most_repulsion{1, 1 << 30};  ///< Of a Misiurewicz point's cycle, roughly.
};

struct Finds {
  /// Polished only enough to tell them apart, in order of rank.
  std::vector<Root> roots;
  bool are_bulbs = false;  ///< No minibrot was found, and these stand in.
  bool hurried = false;    ///< Lower periods may have been missed.
  bool gave_up = false;    ///< Otherwise, if there are too few roots, the box holds no more.
  bool saw_inside = false;
  bool saw_outside = false;
  std::int64_t longest_orbit = 0;
};

/// Minibrots or Misiurewicz points in the box, lowest rank first.
Finds search(Plane& plane, const Box& box, const Quest& quest);

}  // namespace fathom
