#pragma once

#include <optional>

#include "find/plane.h"

namespace fathom {

/// A value of c at which z_(preperiod + period) = z_preperiod: a nucleus if the preperiod is 0, and
/// otherwise a Misiurewicz point. Lengths are in the direction in which z changes fastest.
struct Root {
  BigComplex point{64};
  std::int64_t preperiod = 0;
  std::int64_t period = 0;
  HdrFloat error;      ///< About how far `point` may be from the true one.
  HdrFloat clearance;  ///< As for a Walk.
  Linear by_c;         ///< Of the difference of the two points.
  Linear by_z1;        ///< Of the later one.
};

/// Leaps and jumps may leave a walk's derivative only this good.
constexpr double kSlopeError = 0x1p-16;

/// What a step of Newton's method leaves of an error.
HdrFloat error_after_step(HdrFloat error, HdrFloat clearance);

/// Newton's method, until the error is below `wanted`. It gives up on straying further than `range`. With a
/// `phase` it reports the share of its work that is done.
std::optional<Root> polish(Plane& plane, Root root, HdrFloat wanted, HdrFloat range,
                           std::string_view phase = {});

/// The same for a root that has been polished before, so that a failure is an Error.
Root refined(Plane& plane, const Root& root, HdrFloat wanted, std::string_view phase = {});

}  // namespace fathom
