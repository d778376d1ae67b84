#pragma once

#include "fathom/location.h"
#include "fathom/monitor.h"
#include "render/frame.h"
#include "render/tolerance.h"

namespace fathom {

/// The right answer at one point of a flat image: its formula iterated in MPFR, with no reference orbit
/// and no approximation.
Reading iterate_directly(const Location& location, std::int64_t limit, ImagePoint point, Monitor& monitor);

}  // namespace fathom
