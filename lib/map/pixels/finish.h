// From the last state of an orbit to its sample. Slopes are by the screen's x and y.
#pragma once

#include <array>

#include "map/engine.h"
#include "map/pixels/point.h"

namespace fathom::maps {

/// A point whose offset is z itself. Slopes so steep that the pixel is as good as on the set are cut down.
void set_state(Point& point, const HdrComplex& z, HdrComplex noise, Linear slope);

/// The step to it had that power.
MapSample escaped_sample(const Point& point, int power, double log_radius);

/// The step to it moved z by `motion`, and the slopes by `slope_change`.
MapSample converged_sample(const Point& point, Complex motion, const std::array<Complex, 2>& slope_change,
                           double unrest_before, double unrest);

void store(const MapSample& sample, Samples& out, std::size_t index);

}  // namespace fathom::maps
