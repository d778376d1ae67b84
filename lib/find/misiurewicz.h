#pragma once

#include "find/newton.h"

namespace fathom {

/// The error, as a share of the view, at which gaps that close can be told from those that are only small.
constexpr double kMisiurewiczAccuracy = 0x1p-64;

/// The same point with its least preperiod and period, or nothing if its cycle does not repel, as at a
/// nucleus.
std::optional<Root> simplest_misiurewicz(const Plane& plane, Root root);

}  // namespace fathom
