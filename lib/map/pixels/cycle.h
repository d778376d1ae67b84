// Has an orbit fallen into a cycle? Brent's search compares it with earlier states, at doubling intervals.
#pragma once

#include "map/pixels/point.h"

namespace fathom::maps {

/// An orbit has closed if it is back within this many times its noise...
constexpr double kClosedShare = 0x1p-49;
/// ...or this distance, as one that falls towards 0 would otherwise have to underflow first.
constexpr double kClosedGap = 0x1p-60;
/// If the noise has grown by more than this since, the cycle repels.
constexpr double kSteadyNoise = 1 + 0x1p-20;

// Where c holds pixels apart there is an earlier sign. The orbit is back within a small part of a pixel and
// of its offset, and its slope has not changed for a third of its life. That of an orbit which creeps past
// a cusp, or rests at a repelling cycle, keeps growing.
constexpr double kSettledPixels = 0x1p-4;
constexpr double kSettledShare = 0x1p-10;

/// Offsets below `least` count as that, and a gap below `least_gap` as none; both in the units of `now`.
inline bool has_cycled(Point then, const Point& now, bool long_ago, double least, double least_gap) {
  if (then.exponent != now.exponent) then.rescale(now.exponent);
  const double gap = max_norm(now.offset - then.offset);
  const double size = max_norm(now.offset);
  const double noise = max_norm(now.noise);
  if (gap < noise * kClosedShare + least_gap && noise < (size + least) * kNoisePerOffset &&
      std::hypot(now.noise.re, now.noise.im) <= std::hypot(then.noise.re, then.noise.im) * kSteadyNoise) {
    return true;
  }
  const double change =
      std::max(max_norm(now.slope[0] - then.slope[0]), max_norm(now.slope[1] - then.slope[1]));
  return long_ago && gap < now.steepness() * kSettledPixels && gap < size * kSettledShare &&
         change < now.steepness() * kSettledShare;
}

}  // namespace fathom::maps
