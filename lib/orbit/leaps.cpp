#include "orbit/leaps.h"

namespace fathom {
namespace {

constexpr std::int64_t kLeastFractionBits = 64;

}  // namespace

LeapOrbit::LeapOrbit(const BigComplex& c, const Settings& settings)
    : settings_(settings),
      c_(c),
      table_(c, settings.power),
      limbs_(BigComplex(c.re.bits()), c, settings.power) {}

LeapOrbit::LeapOrbit(const BigComplex& start, const LeapOrbit& critical, HdrFloat tolerance)
    : settings_(critical.settings_),
      c_(critical.c_),
      critical_(false),
      table_(critical.table_),
      limbs_(start, c_, settings_.power) {
  settings_.tolerance = tolerance;
  settings_.fixed_c = true;
}

/// An error counts only against how far a change of the parameter has been carried by now.
void LeapOrbit::set_bits(std::int64_t least) {
  const std::int64_t bits = std::max(least, 8 - settings_.tolerance.exponent - by_parameter().exponent);
  if (bits == state_.bits) return;
  state_.bits = bits;
  limbs_.set_bits(bits);
}

std::int64_t LeapOrbit::move(std::int64_t most_steps) {
  const HdrComplex z = position().value();
  std::int64_t steps = 0;
  slope_ = power_slope(z, settings_.power);
  if (critical_ && state_.count == 0) {
    state_.by_c = Complex{1, 0};
  } else {
    // Neither norm needs a root, and this errs on the safe side.
    if (critical_ && z.mantissa != Complex{}) {
      const Complex gain = state_.by_z.mantissa;
      state_.bend = state_.bend + HdrFloat((std::abs(gain.re) + std::abs(gain.im)) / max_norm(z.mantissa) *
                                               (settings_.power - 1) / 2,
                                           state_.by_z.exponent - z.exponent);
    }
    state_.by_z = state_.by_z * slope_;
    state_.by_c = state_.by_c * slope_ + Complex{1, 0};
    if (norm(z) < table_.entry_norm()) steps = try_leap(z, most_steps);
  }
  if (steps == 0) {
    set_bits(kLeastFractionBits);
    limbs_.advance();
    steps = 1;
  }
  state_.count += steps;
  ++state_.moves;

  const HdrFloat size = norm(position().value());
  if (critical_ && size < state_.nearest) {
    state_.nearest = size;
    state_.last_return = state_.count;
    if (settings_.leaps) {
      table_.add(
          {state_.count, state_.by_z, state_.by_c, state_.bend, settings_.tolerance * abs(by_parameter())});
    }
  }
  return steps;
}

/// The derivatives have been through the first step. Returns 0 if no leap serves.
std::int64_t LeapOrbit::try_leap(const HdrComplex& z, std::int64_t most_steps) {
  // Over a leap the parameter's own effect is at least that of its first step.
  const HdrFloat carried = std::max(abs(by_parameter()), HdrFloat(settings_.fixed_c ? 0 : 1));
  const std::optional<LeapPlan> plan = table_.plan(
      power(abs(z), settings_.power), settings_.tolerance * carried, most_steps, settings_.monitor);
  if (!plan) return 0;
  const ClosestReturn& closest = table_[*plan];
  BigComplex end = limbs_.exact();
  const HdrComplex rest = table_.apply(*plan, end);
  state_.bend = state_.bend + abs(state_.by_z) * closest.bend * 2;
  state_.by_z = state_.by_z * rest;
  state_.by_c = (state_.by_c - Complex{1, 0} + closest.by_c / closest.slope) * rest;
  slope_ = slope_ * rest;
  set_bits(kLeastFractionBits - std::min<std::int64_t>(0, end.to_hdr().value().exponent));
  limbs_.move_to(end);
  return closest.period;
}

void LeapOrbit::transfer(Archive& archive) {
  BigComplex z = limbs_.exact();
  z.transfer(archive);
  archive.values(state_, slope_);
  table_.transfer(archive);
  limbs_.set_bits(state_.bits);
  limbs_.move_to(z);
}

}  // namespace fathom
