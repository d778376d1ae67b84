// The film that is made when no timeline is given.
#pragma once

#include "zoom/scenery.h"

namespace fathom {

/// Its first view, for a job that asks for one.
Pose opening_of(const ZoomJob& job, Monitor& monitor);

/// The job's motion, with a timeline that starts at `opening` and suits the scenery on the way.
Motion film_motion(const ZoomJob& job, const Pose& opening, Scenery& scenery, Monitor& monitor);

}  // namespace fathom
