// A stored file may hold anything, NaN included. These bring its values into a range that is safe.
#pragma once

#include <algorithm>
#include <cmath>

namespace fathom {

constexpr float kMaxFraction = 64;
constexpr float kMaxSquareDistance = 1e36F;

inline float usable_fraction(float fraction) {
  return fraction > -kMaxFraction ? std::min(fraction, kMaxFraction) : -kMaxFraction;
}

inline float usable_distance(float x, float y) {
  const float square = x * x + y * y;
  return std::sqrt(square > 1 / kMaxSquareDistance ? std::min(square, kMaxSquareDistance)
                                                   : 1 / kMaxSquareDistance);
}

}  // namespace fathom
