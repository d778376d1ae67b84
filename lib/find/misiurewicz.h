#pragma once

#include "find/newton.h"

namespace fathom {

/// The same point with its least preperiod and period, or nothing if its cycle does not repel, as at a
/// nucleus. Its error must be far below its clearance.
std::optional<Root> simplest_misiurewicz(const Plane& plane, Root root);

}  // namespace fathom
