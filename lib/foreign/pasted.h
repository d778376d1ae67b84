// Coordinates as people paste them from a forum or from a video's description.
#pragma once

#include "fathom/monitor.h"
#include "location/draft.h"
#include "text/field.h"

namespace fathom {

/// How many of the centre's two parts are among what find_labelled_values found.
int center_parts_in(const Json& labelled);

/// `root` is what find_labelled_values found.
void merge_pasted(const Field& root, Draft& draft, Monitor& monitor);

}  // namespace fathom
