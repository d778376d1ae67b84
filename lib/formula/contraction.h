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
/// sets and hybrids do. That alone contracts it, though as a rule by less than this.
inline HdrFloat any_contraction(double steps, HdrFloat spacing, const Formula& formula) {
  const HdrFloat passing = power(std::min(spacing, HdrFloat(1)) * 1e-6, 2 * (formula.max_power() - 1));
  return std::min(critical_contraction(steps, spacing), passing);
}

/// A hybrid can contract without bound by passing the critical points of other phases, and still escape.
/// Each time, though, it lands next to one of its few critical values. So once it has contracted afresh
/// in more rounds of the formula than there are phases, it has met one twice, and is in a cycle.
class Strikes {
 public:
  /// Records a contraction at z_n, and returns whether that proves a cycle.
  bool add(std::int64_t n, const Formula& formula) {
    if (n >= next_round_) {
      ++count_;
      next_round_ = n + formula.phases();
    }
    return formula.phases() == 1 || count_ > formula.phases() + 1;
  }

 private:
  std::int64_t next_round_ = 0;
  int count_ = 0;
};

/// Watches one orbit for a cycle.
class CycleWatch {
 public:
  /// `critical` says that the orbit starts at 0. Points `spacing` apart are to be told apart.
  CycleWatch(const Formula& formula, bool critical, HdrFloat spacing)
      : formula_(formula), plain_(critical && formula.phases() == 1), spacing_(spacing) {}

  /// Takes the squared gain of the step from z_n, and returns whether the orbit is falling into a cycle.
  bool is_attracted(std::int64_t n, HdrFloat step_gain) {
    gain_ = gain_ * step_gain;
    if (gain_ > 1e-6) return false;
    const auto steps = static_cast<double>(n + 1);
    if (!(gain_ <
          (plain_ ? critical_contraction(steps, spacing_) : any_contraction(steps, spacing_, formula_))))
      return false;
    gain_ = 1;
    return strikes_.add(n, formula_);
  }

 private:
  const Formula& formula_;
  bool plain_;
  HdrFloat spacing_;
  HdrFloat gain_ = 1;
  Strikes strikes_;
};

}  // namespace fathom
