// What the user should hear about a frame, once it is traced.
#pragma once

#include "fathom/location.h"
#include "fathom/monitor.h"
#include "render/frame.h"

namespace fathom {

/// Warns if the iteration limit has left many pixels black.
void warn_of_undecided(const Frame& frame, const Location& location, Monitor& monitor);

/// For a still: that, and a note with the likely cause if no boundary is in view.
void advise_on_still(const Frame& frame, const Location& location, Monitor& monitor);

}  // namespace fathom
