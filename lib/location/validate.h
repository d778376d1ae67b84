#pragma once

#include "fathom/location.h"
#include "text/numeral.h"

namespace fathom {

/// Holds a location that a program filled in to the limits of a file. Throws an InputError that names the
/// key.
void validate(const Location& location);

/// These throw an InputError with the cause alone.
void check_coordinate(const Numeral& value);
void check_zoom(const Numeral& zoom);

}  // namespace fathom
