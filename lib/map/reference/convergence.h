// When has an orbit converged? Its unrest is |z_n - z_(n-1)| / (1 - g^2)^2, with g the largest gain of that
// step. The divisor keeps an orbit that creeps past a fixed point, or rests at a repelling one, from
// counting.
#pragma once

#include <algorithm>

namespace fathom::maps {

/// An orbit has converged once its unrest is below this. A method of order 4 still ends above rounding.
constexpr double kConverged = 0x1p-12;
/// A reference with less unrest than this hands its pixels over to direct iteration.
constexpr double kSettling = 0x1p-6;
/// Any more unrest counts as this much.
constexpr double kRestless = 0.25;

inline double unrest(double motion, double gain) {
  const double margin = 1 - gain * gain;
  return margin > 0 ? std::min(kRestless, motion / (margin * margin)) : kRestless;
}

}  // namespace fathom::maps
