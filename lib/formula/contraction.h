// When has an orbit contracted so far that it must be falling into a cycle? Its gain is |dz_n/dz_1|^2.
#pragma once

#include <bit>

#include "base/archive.h"
#include "formula/formula.h"

namespace fathom {

/// The gain must fall below `threshold` that many times, starting from 1 again after each.
struct Contraction {
  HdrFloat threshold;
  int times = 1;
};

/// The threshold for a critical orbit of up to that many steps. A fixed 0.001 would not do: an orbit that
/// creeps past a parabolic point for n steps contracts by n^2 and still escapes. No value of c that can be
/// told from the set at that spacing creeps for longer than the spacing allows.
inline HdrFloat critical_contraction(double steps, HdrFloat spacing) {
  const HdrFloat creep = std::max(HdrFloat(1 / (steps * steps)), std::min(spacing, HdrFloat(1)) * 0.01);
  return power(creep * 1e-3, 2);
}

/// For orbits of up to that many steps, from points `spacing` apart. Those of a `julia` set start anywhere.
inline Contraction contraction_for(const Formula& formula, bool julia, double steps, HdrFloat spacing) {
  const HdrFloat threshold = critical_contraction(steps, julia ? HdrFloat() : spacing);
  if (!julia && formula.phases() == 1) return {threshold, 1};
  // Any other orbit also contracts by passing near a critical point. A chain of passes either returns to one
  // that it has met, or needs a view twice as deep for each further link.
  const auto depth =
      static_cast<std::uint64_t>(2 * std::min<std::int64_t>(0, spacing.exponent) / threshold.exponent);
  return {threshold,
          (formula.phases() == 1 ? 2 : 2 * formula.phases() + 2) + static_cast<int>(std::bit_width(depth))};
}

/// Watches one orbit for a cycle.
class CycleWatch {
 public:
  /// `critical` says that the orbit starts at 0. Points `spacing` apart are to be told apart.
  CycleWatch(const Formula& formula, bool critical, HdrFloat spacing)
      : formula_(formula), critical_(critical), spacing_(spacing) {}

  /// Takes the squared slope of the step from z_n, and returns whether the orbit is falling into a cycle.
  bool is_attracted(std::int64_t n, HdrFloat step_gain) {
    stretch(step_gain);
    constexpr std::int64_t kLoosestExponent = -19;
    if (gain_.exponent > kLoosestExponent) return false;
    const Contraction needed = contraction_for(formula_, !critical_, static_cast<double>(n + 1), spacing_);
    if (!(gain_ < needed.threshold)) return false;
    gain_ = 1;
    return ++times_ >= needed.times;
  }

  /// For steps that are not looked at.
  void stretch(HdrFloat gain) { gain_ = gain_ * gain; }
  void transfer(Archive& archive) { archive.values(gain_, times_); }

 private:
  const Formula& formula_;
  bool critical_;
  HdrFloat spacing_;
  HdrFloat gain_ = 1;
  std::int64_t times_ = 0;
};

}  // namespace fathom
