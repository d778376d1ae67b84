#include "find/walk.h"

#include "formula/exact.h"
#include "orbit/leaps.h"

namespace fathom {
namespace {

// For the errors of many steps, and for derivatives that dip.
constexpr std::int64_t kGuardBits = 32;

HdrFloat escape_norm(const BigComplex& c) { return std::max(HdrFloat(64), norm(c.to_hdr().value()) * 4); }

BigComplex with_bits(BigComplex z, std::int64_t bits) {
  z.set_bits(bits);
  return z;
}

/// Folds and hybrids, step by step in MPFR.
class StepWalk : public Walk {
 public:
  StepWalk(const Formula& formula, const BigComplex& c, std::int64_t bits)
      : formula_(formula), escape_norm_(escape_norm(c)), orbit_(BigComplex(bits), with_bits(c, bits)) {}

  void move(std::int64_t /*most*/) override {
    const Step& step = formula_.step(state_.count);
    const Linear slope = step_slope(step, orbit_.advance(step));
    if (state_.count++ > 0) {
      narrow_clearance(max_norm(state_.z));
      state_.by_z1 = slope * state_.by_z1;
    }
    state_.by_c = slope * state_.by_c + Linear::times(Complex{1, 0});
    state_.z = orbit_.position().value();
    state_.escaped = norm(state_.z) > escape_norm_;
  }
  BigComplex exact() const override { return orbit_.z(); }

 private:
  const Formula& formula_;
  HdrFloat escape_norm_;
  ExactOrbit orbit_;
};

/// z^p + c, by leaps where it repeats itself.
class LeapWalk : public Walk {
 public:
  LeapWalk(const BigComplex& c, const LeapOrbit::Settings& settings)
      : escape_norm_(escape_norm(c)), orbit_(c, settings) {}

  void move(std::int64_t most) override {
    if (state_.count > 0) narrow_clearance(max_norm(state_.z));
    state_.count += orbit_.move(most);
    state_.z = orbit_.position().value();
    state_.by_c = times(orbit_.by_c());
    state_.by_z1 = times(orbit_.by_z());
    state_.escaped = state_.z.exponent > 1 && norm(state_.z) > escape_norm_;
  }
  BigComplex exact() const override { return orbit_.exact(); }

 private:
  /// Linear::times, with nothing to normalise.
  static Linear times(const HdrComplex& factor) {
    Linear product{factor, factor};
    product.y.mantissa = {-factor.mantissa.im, factor.mantissa.re};
    return product;
  }

  HdrFloat escape_norm_;
  LeapOrbit orbit_;
};

}  // namespace

void Walk::narrow_clearance(HdrFloat radius) {
  const HdrFloat slope = rough_size(state_.by_c);
  if (radius.exponent <= state_.clearance.exponent + slope.exponent + 2 && slope.mantissa != 0)
    state_.clearance = std::min(state_.clearance, radius / slope);
}

std::unique_ptr<Walk> walk_of_steps(const Formula& formula, const BigComplex& c, HdrFloat resolution,
                                    Monitor& monitor) {
  const std::int64_t bits = std::max<std::int64_t>(24, -resolution.exponent) + kGuardBits;
  if (formula.phases() == 1 && formula.family() != Family::kFolded && max_norm(c.to_hdr().value()) < 64)
    return std::make_unique<LeapWalk>(
        with_bits(c, bits + 32),
        LeapOrbit::Settings{.power = formula.max_power(), .tolerance = {1, -bits}, .monitor = &monitor});
  return std::make_unique<StepWalk>(formula, c, bits);
}

}  // namespace fathom
