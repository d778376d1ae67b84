#pragma once

#include <vector>

#include "render/frame.h"
#include "render/tolerance.h"

namespace fathom {

/// One pixel as it is rendered, and as it should be.
struct Verdict {
  int column = 0;
  int row = 0;
  Reading rendered;
  Reading exact;

  bool is_right() const { return error_ratio(exact, rendered) <= 1; }
};

struct Verification {
  std::vector<Verdict> verdicts;
  bool leaps =
      false;  ///< Whether the exact values come from a LeapOrbit, as direct iteration would take too long.
};

/// Holds `count` different pixels, or all if there are fewer, against iteration at full precision. They are
/// picked at random with a fixed seed, and have the very bits that a render of the whole frame gives them.
Verification verify(const Location& location, const Frame& frame, std::int64_t count, Monitor& monitor);

}  // namespace fathom
