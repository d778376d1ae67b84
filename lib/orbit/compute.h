#pragma once

#include "fathom/location.h"
#include "fathom/monitor.h"
#include "formula/view.h"
#include "orbit/reference.h"

namespace fathom {

/// Doubles resolve a view by themselves if its pixels are further apart than this.
constexpr double kShallowSpacing = 0x1p-36;

/// The orbits that the pixels of `view` need, at the location's centre and within its iteration limit.
Reference compute_orbits(const Location& location, const View& view, Monitor& monitor);

/// How much of an orbit a view needs. The orbit may have been computed for a deeper one.
std::int64_t needed_length(const Orbit& orbit, const Location& location, const View& view);

}  // namespace fathom
