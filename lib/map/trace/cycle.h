// Has an orbit fallen into a cycle? Brent's search compares it with earlier states, at doubling intervals.
#pragma once

#include "map/trace/point.h"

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

/// The state of an orbit at one time.
struct Sighting {
  Sighting() = default;
  explicit Sighting(const Point& point)
      : offset(point.offset, point.exponent),
        noise(abs(HdrComplex(point.noise, point.exponent))),
        slope{{point.slope[0], point.exponent}, {point.slope[1], point.exponent}} {}

  /// Offsets below `least` count as that, and a gap below `least_gap` as none.
  bool has_closed_since(const Sighting& then, HdrFloat least, HdrFloat least_gap) const {
    return !(noise > then.noise * kSteadyNoise) && noise < (max_norm(offset) + least) * kNoisePerOffset &&
           max_norm(offset - then.offset) < noise * kClosedShare + least_gap;
  }

  bool has_settled_since(const Sighting& then) const {
    const HdrFloat gap = max_norm(offset - then.offset);
    const HdrFloat steepness = std::max(max_norm(slope.x), max_norm(slope.y));
    return gap < steepness * kSettledPixels && gap < max_norm(offset) * kSettledShare &&
           std::max(max_norm(slope.x - then.slope.x), max_norm(slope.y - then.slope.y)) <
               steepness * kSettledShare;
  }

  HdrComplex offset;
  HdrFloat noise;
  Linear slope;
};

}  // namespace fathom::maps
