// The keys "formula", "prelude" and "start" of fathom's own format.
#pragma once

#include "fathom/location.h"
#include "text/field.h"

namespace fathom {

/// `root` is the whole location's object.
void merge_formula(const Field& root, Location& location);
void add_formula(const Location& location, Json& root);

/// Whether the location has a start that did not come with a name.
bool has_stated_start(const Location& location);

}  // namespace fathom
