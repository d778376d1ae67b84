#pragma once

#include <cstdint>

#include "fathom/location.h"

namespace fathom {

/// The point of the location's image at `pixel`, which is measured from the top left corner, with y down. It
/// is right to well within a pixel of a view that is 10^`deeper` times as deep.
Coordinates point_at(const Location& location, const Coordinates& pixel, std::int64_t deeper);

}  // namespace fathom
