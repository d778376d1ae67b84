#pragma once

#include "find/search.h"

namespace fathom {

/// The roots that a user would want of a view, which may take several searches.
Finds select_roots(Plane& plane, const Location& view, const Quest& quest, bool near_centre);

}  // namespace fathom
