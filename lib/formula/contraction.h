// When has an orbit contracted so far that it must be falling into a cycle?
#pragma once

#include "formula/formula.h"

namespace fathom {

/// The value of |dz_n/dz_1|^2 that proves it. A fixed 0.001 would not do: an orbit that creeps past a
/// parabolic point for n steps contracts by n^2 and still escapes. No pixel that can be told from the
/// set creeps for longer than its spacing allows.
inline HdrFloat critical_contraction(double steps, HdrFloat spacing) {
  const HdrFloat creep = std::max(HdrFloat(1 / (steps * steps)), std::min(spacing, HdrFloat(1)) * 0.01);
  return power(creep * 1e-3, 2);
}

/// The same for an orbit that may pass a critical point which it did not start from, as those of Julia
/// sets and hybrids do. That alone contracts it, though by less than this.
inline HdrFloat any_contraction(double steps, HdrFloat spacing, const Formula& formula) {
  const HdrFloat passing = power(std::min(spacing, HdrFloat(1)) * 1e-6, 2 * (formula.max_power() - 1));
  return std::min(critical_contraction(steps, spacing), passing);
}

}  // namespace fathom
