#pragma once

#include "fathom/location.h"

namespace fathom {

/// Holds a location that a program filled in to the limits of a file. Throws an InputError that names the
/// key.
void validate(const Location& location);

}  // namespace fathom
