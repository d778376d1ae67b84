#pragma once

#include <memory>

#include "map/engine.h"

namespace fathom {

class MapFormula;

/// exact_map_sample() of the point at the centre plus spacing times u, for a formula that is compiled.
MapSample exact_map_sample_at_u(const std::shared_ptr<const MapFormula>& formula, const Location& location,
                                const View& view, Complex u, std::int64_t limit, Monitor& monitor);

}  // namespace fathom
