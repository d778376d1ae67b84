// Kalles Fraktaler's locations.
#pragma once

#include <string>

#include "fathom/monitor.h"
#include "location/draft.h"
#include "text/field.h"

namespace fathom {

/// A whole view; or, with no Re, Im or Zoom, a formula or colours for another.
void merge_kfr(const Field& root, Draft& draft, Monitor& monitor);

/// Gives a view that was read some other way its axis, which points down, and its escape radius.
void assume_kf_defaults(Draft& draft);

/// A .kfp is a whole location too, of which only the colours count.
void merge_kfp(const Field& root, Draft& draft, Monitor& monitor);

/// Throws an InputError if the format cannot hold the shape, and warns of anything else that is lost.
std::string write_kfr(const Location& location, const std::string& name, Monitor& monitor);

}  // namespace fathom
