#pragma once

#include "command.h"
#include "fathom/location.h"

namespace fathom::cli {

/// The options that override a location.
Options location_options();
Option look_option();

/// Merges the inputs onto `base` from left to right, then applies the options above. It also refuses a run
/// whose --output or --stats would replace an input.
Location load_location(const Arguments& arguments, Monitor& monitor, Location base = {});

}  // namespace fathom::cli
