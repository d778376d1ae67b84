#include "find/dynamics.h"
#include "map/exact_orbit.h"
#include "map/reference/map_formula.h"

namespace fathom {
namespace {

class MapWalk : public Walk {
 public:
  MapWalk(std::shared_ptr<const MapFormula> formula, const BigComplex& c, double escape_radius)
      : orbit_(std::move(formula), c),
        start_(orbit_.z()),
        less_start_(orbit_.slope() * -1),
        escape_radius_(escape_radius) {}

  void move(std::int64_t /*most*/) override {
    const StepSlopes slopes = orbit_.advance();
    if (state_.count++ > 0) {
      if (slopes.bend.mantissa != 0) narrow_clearance(rough_size(slopes.by_z) / (slopes.bend * 2));
      state_.by_z1 = slopes.by_z * state_.by_z1;
    }
    state_.by_c = orbit_.slope() + less_start_;
    state_.z = difference(orbit_.z(), start_).to_hdr().value();
    state_.escaped = abs(orbit_.z().to_hdr().value()) > escape_radius_;
  }
  BigComplex exact() const override { return orbit_.z(); }

 private:
  ExactMapOrbit orbit_;
  BigComplex start_;
  Linear less_start_;
  double escape_radius_;
};

class MapDynamics : public Dynamics {
 public:
  explicit MapDynamics(const Location& location)
      : formula_(compile_formula(location)),
        escape_radius_(location.escape_radius),
        has_prelude_(!location.prelude.empty()) {
    phases = static_cast<int>(location.formula.size());
    for (int phase = 0; phase < formula_->phases(); ++phase)
      creased = creased || !formula_->step(phase).creases.empty();
    conformal = !formula_->jacobian();
    one_critical_point = false;
    move_cost = 10;
  }

  std::unique_ptr<Walk> walk(const BigComplex& c, HdrFloat resolution, Monitor& /*monitor*/) const override {
    return std::make_unique<MapWalk>(formula_, with_guard_bits(c, resolution), escape_radius_);
  }

  /// The derivative at a small t from z_0 is order coefficient t^(order - 1).
  FirstStep first_step(const BigComplex& c) const override {
    constexpr double kNudge = 0x1p-24;
    const auto slopes_at = [&](double nudge) {
      // Enough bits for the terms of a high order to cancel.
      ExactMapOrbit orbit(formula_, with_guard_bits(c, {1, -2048}));
      BigComplex z = orbit.z();
      z.add(Complex{nudge, 0});
      orbit.move_to(z, 0);
      return orbit.advance();
    };
    const StepSlopes near = slopes_at(kNudge);
    const double rise = log2(abs(slopes_at(2 * kNudge).by_z) / abs(near.by_z));
    if (has_prelude_ || !(rise > 0.5)) return {1, near.by_z};
    const int order = 1 + static_cast<int>(std::lround(rise));
    return {order, near.by_z * (1 / (power(HdrFloat(kNudge), order - 1) * order)),
            creased && near.crease < 4 * kNudge};
  }

 private:
  std::shared_ptr<const MapFormula> formula_;
  double escape_radius_;
  bool has_prelude_;
};

}  // namespace

std::unique_ptr<const Dynamics> map_dynamics(const Location& location) {
  return std::make_unique<MapDynamics>(location);
}

}  // namespace fathom
