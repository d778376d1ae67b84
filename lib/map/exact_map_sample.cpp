#include "map/exact_map_sample.h"

#include <optional>

#include "base/cancel.h"
#include "map/exact_orbit.h"
#include "map/pixels/cycle.h"
#include "map/pixels/finish.h"
#include "map/reference/convergence.h"
#include "map/reference/map_formula.h"
#include "map/reference/stripe.h"
#include "map/reference/tape.h"

namespace fathom {
namespace {

constexpr std::int64_t kGuardBits = 160;
// Enough for a pass by a critical point of the highest degree.
constexpr int kMostDoublings = 8;

/// One try, at the precision of the pixel. It watches its noise as the kernel does.
class Attempt {
 public:
  Attempt(const std::shared_ptr<const MapFormula>& formula, const BigComplex& pixel, const View& view)
      : formula_(*formula),
        orbit_(formula, pixel),
        to_plane_(view.to_plane()),
        slope_(orbit_.slope() * to_plane_),
        z_(maps::rounded(orbit_.z())),
        noise_(z_),
        rounding_(1, -pixel.re.bits()),
        saved_(orbit_.z()) {}

  /// Empty if the bits were too few, and it may `give_up`.
  std::optional<MapSample> run(double escape_radius, std::int64_t limit, bool give_up, Monitor& monitor) {
    while (!(abs(z_) > escape_radius)) {
      if (orbit_.count() >= limit) return MapSample();
      throw_if_cancelled(monitor);
      const std::optional<MapSample> converged = step();
      if (give_up && is_noisy() && abs(noise_) * rounding_ > abs(slope_) * 0x1p-40) return {};
      if (converged && !(abs(z_) > escape_radius)) return converged;
      if (has_closed()) return MapSample{Samples::kInside};
    }
    return maps::escaped_sample(point(slope_), formula_.power_before(orbit_.count()),
                                std::log(escape_radius));
  }

 private:
  maps::Point point(const Linear& slope) const {
    maps::Point state{.count = orbit_.count(), .stripe = stripe_};
    maps::set_state(state, z_, {}, slope);
    return state;
  }

  std::optional<MapSample> step() {
    const bool watched = formula_.converges() && formula_.in_loop(formula_.phase_at(orbit_.count()));
    const std::optional<BigComplex> from = watched ? std::optional(orbit_.z()) : std::nullopt;
    const Linear slope_before = slope_;
    const double unrest_before = unrest_;
    stripe_ = maps::with_stripe(stripe_, z_.mantissa);
    const StepSlopes rates = orbit_.advance();
    z_ = maps::rounded(orbit_.z());
    slope_ = rates.by_z * slope_ + rates.by_c * to_plane_;
    noise_ = rates.by_z * noise_ + HdrComplex(abs(z_.re()), abs(z_.im()));
    if (!from) return {};
    const HdrComplex motion = maps::rounded_difference(orbit_.z(), *from);
    unrest_ = maps::unrest(to_double(abs(motion)), to_double(abs(rates.by_z)));
    if (unrest_ >= maps::kConverged) return {};
    maps::Point last = point(slope_ + slope_before * -1);
    last.rescale(0);
    return maps::converged_sample(last, to_complex(motion), last.slope, unrest_before, unrest_);
  }

  bool is_noisy() const { return abs(noise_) * rounding_ > (abs(z_) + 1) * 0x1p-60; }

  bool has_closed() {
    if (formula_.phase_at(orbit_.count()) == formula_.phase_at(saved_count_) && !is_noisy() &&
        abs(maps::rounded_difference(orbit_.z(), saved_)) < (abs(noise_) + 1) * rounding_ * 16 &&
        !(abs(noise_) > saved_noise_ * maps::kSteadyNoise)) {
      return true;
    }
    if (orbit_.count() >= 2 * saved_count_) {
      saved_ = orbit_.z();
      saved_count_ = orbit_.count();
      saved_noise_ = abs(noise_);
    }
    return false;
  }

  const MapFormula& formula_;
  ExactMapOrbit orbit_;
  Linear to_plane_;
  Linear slope_;
  HdrComplex z_;
  HdrComplex noise_;  // In units of `rounding_`.
  HdrFloat rounding_;
  double stripe_ = 0.5;
  double unrest_ = maps::kRestless;
  BigComplex saved_;
  std::int64_t saved_count_ = 0;
  HdrFloat saved_noise_;
};

}  // namespace

MapSample exact_map_sample_at_u(const std::shared_ptr<const MapFormula>& formula, const Location& location,
                                const View& view, Complex u, std::int64_t limit, Monitor& monitor) {
  for (int doublings = 0;; ++doublings) {
    BigComplex pixel(location.center, (std::max<std::int64_t>(0, -view.spacing.exponent) + kGuardBits)
                                          << doublings);
    pixel.add(HdrComplex(u) * view.spacing);
    const auto sample =
        Attempt(formula, pixel, view).run(location.escape_radius, limit, doublings < kMostDoublings, monitor);
    if (sample) return *sample;
  }
}

MapSample exact_map_sample(const Location& location, const View& view, Complex screen_offset,
                           std::int64_t limit, Monitor& monitor) {
  return exact_map_sample_at_u(compile_formula(location), location, view,
                               to_complex(view.shape * HdrComplex(screen_offset)), limit, monitor);
}

}  // namespace fathom
