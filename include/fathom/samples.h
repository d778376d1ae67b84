#pragma once

#include <cstdint>
#include <vector>

namespace fathom {

/// What iteration found at a list of points, as one array per quantity. An image is stored row by
/// row from the top. Where a point does not escape, `fraction`, `angle` and `de_*` are 0.
struct Samples {
  static constexpr std::int64_t kInside = -1;     ///< Its orbit is attracted to a cycle.
  static constexpr std::int64_t kUndecided = -2;  ///< It reached the iteration limit.

  std::vector<std::int64_t> count;  ///< The first n with |z_n| > R, or one of the two marks.
  std::vector<float> fraction;      ///< The smooth count is count + fraction.
  std::vector<float> angle;         ///< arg z_n in turns, in [0, 1).
  std::vector<float> de_x;          ///< The outward normal times the distance estimate, in pixels,
  std::vector<float> de_y;          ///< with x to the right and y down.

  // These are empty unless they were asked for.
  std::vector<float> stripe;             ///< The stripe average of the last iterations, in [0, 1].
  std::vector<float> interior_distance;  ///< In pixels; 0 outside, and where it is not known.
  std::vector<std::int64_t> period;      ///< Of the attracting cycle; 0 likewise.
  /// Only for formulas whose orbits may converge, and are then counted as if they had escaped: a number in
  /// (0, 1] that tells their limits apart, and 0 for other orbits.
  std::vector<float> attractor;
};

}  // namespace fathom
