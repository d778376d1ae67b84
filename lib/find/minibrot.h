#pragma once

#include <optional>

#include "fathom/location.h"
#include "fathom/monitor.h"

namespace fathom {

/// A location centred on the nucleus of lowest period in the view, if one is found. With `share` 1 it
/// frames that minibrot, upright and with no skew; a lesser share zooms only that part of the way.
std::optional<Location> find_minibrot(const Location& location, double share, Monitor& monitor);

}  // namespace fathom
