// The part of shading that runs on vectors, in the best instruction set that the CPU has.
#pragma once

#include <complex>
#include <cstddef>
#include <vector>

#include "fathom/samples.h"
#include "shade/colors.h"
#include "shade/fitted_look.h"

namespace fathom {

/// As Shader::shade_to, with each distance vector multiplied by `motion`.
void shade_samples(const FittedLook& look, std::complex<float> motion, const Samples& samples,
                   std::size_t first, std::size_t size, Colors& colors, std::size_t to);

std::vector<float> places_on(const FittedRamp& ramp, const Samples& samples);

/// The curve of a transfer that has no table, at a count or at a distance's g.
double transferred(Transfer transfer, double x);

}  // namespace fathom
