// The keys "formula", "prelude" and "start" of fathom's own format.
#pragma once

#include "fathom/location.h"
#include "text/field.h"

namespace fathom {

/// `root` is the whole location's object.
void merge_formula(const Field& root, Location& location);
void add_formula(const Location& location, Json& root);

/// A step from a name, a map's text, or an object.
Step read_step(const Field& field);

}  // namespace fathom
