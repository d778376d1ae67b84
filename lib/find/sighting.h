// What one orbit tells of the rectangle of c round it.
#pragma once

#include <vector>

#include "find/plane.h"

namespace fathom {

/// A cycle is looked for once an orbit has had time for this many turns. Those of spirals and branches are
/// short, and a point of a long one looks like any other.
constexpr std::int64_t kLeastTurns = 4;
/// How well an orbit knows its c, as a share of the rectangle.
constexpr double kSightResolution = 0x1p-40;

/// A root that is already known, and no news.
struct Landmark {
  HdrComplex offset;  ///< From the orbit's c.
  std::int64_t period = 0;
};

struct Lookout {
  bool misiurewicz = false;
  Linear sides;  ///< From the square of side 2 to offsets in the rectangle.
  std::vector<Landmark> known;
  std::int64_t passed = 0;  ///< Roots up to this count are overlooked.
  std::int64_t horizon = 0;
  std::int64_t most_moves = 0;
  HdrFloat most_repulsion;
};

struct Sighting {
  enum Kind : std::int64_t {
    kRoot,     ///< Newton's method points to one that is about as near as the rectangle is large.
    kBlurred,  ///< The orbit escapes, but does not speak for the whole rectangle.
    kOutside,
    kInside,
    kLater,    ///< Nothing up to the horizon.
    kEndless,  ///< Nothing in the most moves.
  };

  Kind kind = kOutside;
  Walk::State end;
  std::int64_t period = 0;
  HdrComplex offset = {};  ///< Of the root from the orbit's c.
  std::int64_t moves = 0;
};

/// Walks until the first sign of a root. None in the rectangle is likely to have a lower rank.
Sighting look_out(const Plane& plane, const BigComplex& c, const Lookout& lookout);

}  // namespace fathom
