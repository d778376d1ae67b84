// The small copy of the set that lies round a nucleus.
#pragma once

#include "find/box.h"
#include "find/newton.h"

namespace fathom {

/// From the plane of the whole set to offsets from the nucleus.
Linear copy_of_set(const Plane& plane, const Root& nucleus);

/// Whether the nucleus is that of a disc on a larger component, where a minibrot has a cusp. It may be
/// polished to tell.
bool is_bulb(Plane& plane, Root& nucleus);

}  // namespace fathom
