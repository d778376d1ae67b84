#pragma once

#include <memory>

#include "map/engine.h"

namespace fathom {

class MapFormula;

/// Iterates the pixel at the centre plus spacing times u in MPFR, again with more bits if they were too few.
MapSample exact_sample(const std::shared_ptr<const MapFormula>& formula, const Location& location,
                       const View& view, Complex u, std::int64_t limit, Monitor& monitor);

}  // namespace fathom
