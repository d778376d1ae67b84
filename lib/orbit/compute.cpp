#include "orbit/compute.h"

#include <tbb/parallel_for.h>

#include <optional>
#include <type_traits>

#include "base/cancel.h"
#include "base/limits.h"
#include "formula/contraction.h"
#include "formula/exact.h"
#include "orbit/limbs.h"

namespace fathom {
namespace {

constexpr std::int64_t kGuardBits = 56;
// With no limit given, an orbit that neither settles nor spreads is parabolic, and would never end.
constexpr std::int64_t kParabolicLength = std::int64_t{1} << 26;
// In a shallow view a long orbit only buys speed.
constexpr std::int64_t kShallowLength = std::int64_t{1} << 22;

/// The smallest offset that a pixel brings to an orbit. That of a Julia set reaches a critical orbit
/// by passing the critical point, which raises it to a power.
HdrFloat least_offset(const Orbit& orbit, const Location& location, const View& view) {
  if (!location.julia || !orbit.critical) return view.spacing;
  return power(std::min(view.spacing, HdrFloat(1)), Formula(location.formula).max_power());
}

/// Once an offset this large has grown to the size of Z, pixels can rebase with bits to spare.
HdrFloat needed_reach(const Orbit& orbit, const Location& location, const View& view) {
  return least_offset(orbit, location, view) * (location.julia && orbit.critical ? 1 : view.radius);
}

/// MPFR for any formula. While every result is exact, as at c = i, it works with a few limbs only.
class GeneralStepper {
 public:
  static constexpr std::int64_t kExactBits = 256;

  static bool is_short(const BigComplex& z) {
    return std::max(mpfr_min_prec(z.re), mpfr_min_prec(z.im)) <= 64;
  }

  GeneralStepper(const BigComplex& start, const BigComplex& c) : orbit_(start, c), bits_(start.re.bits()) {
    if (bits_ > kExactBits && is_short(start) && is_short(c)) {
      BigComplex short_c = c;
      short_c.set_bits(kExactBits);
      exact_.emplace(start, short_c).set_bits(kExactBits);
    }
  }

  HdrPoint position() const { return exact_ ? exact_->position() : orbit_.position(); }
  void set_bits(std::int64_t bits) { bits_ = (bits + 63) / 64 * 64; }

  HdrPoint advance(const Step& step) {
    if (exact_) {
      orbit_.move_to(exact_->z());
      mpfr_clear_inexflag();
      const HdrPoint raised = exact_->advance(step).raised;
      if (mpfr_inexflag_p() == 0) return raised;
      exact_.reset();
    }
    orbit_.set_bits(bits_);
    return orbit_.advance(step).raised;
  }

 private:
  ExactOrbit orbit_;
  std::optional<ExactOrbit> exact_;
  std::int64_t bits_;
};

struct QuadraticStepper : LimbOrbit {
  using LimbOrbit::LimbOrbit;

  HdrPoint advance(const Step& /*step*/) {
    LimbOrbit::advance();
    return {};
  }
};

/// Computes one orbit, following its derivative to know how many bits it needs and when it can end.
class OrbitBuilder {
 public:
  OrbitBuilder(Orbit& orbit, const Location& location, const View& view, Monitor& monitor)
      : orbit_(orbit), location_(location), view_(view), formula_(location.formula), monitor_(monitor) {}

  void run() {
    const int passes = location_.julia ? formula_.max_power() : 1;
    full_bits_ =
        passes * std::max<std::int64_t>(0, -view_.spacing.exponent) + kGuardBits + 40 + skew_.exponent;
    const BigComplex c(location_.julia.value_or(location_.center), full_bits_);
    const BigComplex start =
        orbit_.critical ? BigComplex(full_bits_) : BigComplex(location_.center, full_bits_);
    const HdrFloat c_norm = norm(c.to_hdr().value());
    bailout_norm_ = std::max(HdrFloat(0x1p16), c_norm * 4);

    const bool may_be_exact =
        GeneralStepper::is_short(c) && GeneralStepper::is_short(start) && full_bits_ > 1024;
    if (formula_.family() == Family::kFolded) {
      follow<Linear>(GeneralStepper(start, c));
    } else if (formula_.family() == Family::kQuadratic && LimbOrbit::pays_at(full_bits_) && !may_be_exact &&
               std::max(c_norm, norm(start.to_hdr().value())) < 0x1p14) {
      follow<HdrComplex>(QuadraticStepper(start, c));
    } else {
      follow<HdrComplex>(GeneralStepper(start, c));
    }
  }

 private:
  template <class Derivative, class Stepper>
  void follow(Stepper&& stepper) {
    constexpr bool kFolded = std::is_same_v<Derivative, Linear>;
    Derivative seed;
    if constexpr (kFolded) {
      seed = view_.shape;
    } else {
      seed = HdrComplex(skew_, 0);
    }
    Derivative derivative = seed;
    // Room that is never touched costs nothing, and growing would touch every page twice.
    orbit_.z.points.reserve(std::min<std::int64_t>(limit_ + 1, (1 << 22) / formula_.phases()));
    const bool julia = location_.julia.has_value();
    const std::int64_t steps_per_report = std::max<std::int64_t>(1, (1 << 20) / full_bits_);
    for (std::int64_t n = 0, next_report = 0;; ++n) {
      const HdrPoint z = stepper.position();
      orbit_.z.push_back(z);
      const Step& step = formula_.step(orbit_.phase + n);
      const bool at_origin = n == 0 && orbit_.critical;
      const HdrComplex value = z.value();
      const HdrComplex slope = power_slope(value, step.power);
      if (!at_origin && ends_at(n, norm(value), norm(slope), squared_size(derivative))) return;
      if (n == next_report) {
        report(n);
        next_report += steps_per_report;
      }

      if constexpr (kFolded) {
        const HdrPoint raised = stepper.advance(step);
        if (formula_.folds_after_power()) orbit_.raised.push_back(raised);
        if (!at_origin) derivative = step_slope(step, {z, raised}) * derivative;
        if (!at_origin && !julia) derivative = derivative + seed;
      } else {
        if (!at_origin) derivative = julia ? slope * derivative : slope * derivative + seed;
        // An error counts only against how far apart the pixels have been carried.
        const std::int64_t bits = kGuardBits + skew_.exponent - least_offset_.exponent - derivative.exponent;
        stepper.set_bits(std::clamp<std::int64_t>(bits + 8, 64, full_bits_));
        stepper.advance(step);
      }
    }
  }

  static HdrFloat squared_size(const HdrComplex& derivative) { return norm(derivative); }
  static HdrFloat squared_size(const Linear& derivative) { return power(abs(derivative), 2); }

  bool ends_at(std::int64_t n, HdrFloat z_norm, HdrFloat slope_norm, HdrFloat derivative_norm) {
    const auto end = [&](Ending ending) {
      orbit_.ending = ending;
      return true;
    };
    if (z_norm > bailout_norm_) return end(Ending::kEscaped);
    // Only clear records are listed, which keeps the list short.
    if (z_norm < record_norm_ * derivative_norm) {
      const HdrFloat reach = sqrt(z_norm / derivative_norm);
      orbit_.shortcuts.push_back({n, reach});
      record_norm_ = reach * reach * 0.8;
      // A nucleus is a cycle, though the contraction has had no step in which to show it.
      if (reach < needed_reach_)
        return end(z_norm.mantissa == 0 && n > 0 ? Ending::kAttracted : Ending::kShort);
    }
    if (cycle_.is_attracted(n, slope_norm)) return end(Ending::kAttracted);
    if (n >= limit_) return end(Ending::kLimit);
    if (n >= kShallowLength && view_.spacing > kShallowSpacing) return end(Ending::kShort);
    if (n >= kParabolicLength && !location_.iterations && derivative_norm < 0x1p200)
      return end(Ending::kLimit);
    return false;
  }

  /// An orbit ends at its limit or when its reach has fallen far enough, whichever is sooner.
  void report(std::int64_t n) {
    throw_if_cancelled(monitor_);
    if (orbit_.phase != 0) return;
    const double fallen = log2(record_norm_) / 2 / std::min(-1.0, log2(needed_reach_));
    const double fraction = std::max(static_cast<double>(n) / static_cast<double>(limit_), fallen);
    monitor_.progress("reference", std::clamp(fraction, 0.0, 1.0));
  }

  Orbit& orbit_;
  const Location& location_;
  const View& view_;
  const Formula formula_;
  Monitor& monitor_;

  const std::int64_t limit_ = location_.iterations.value_or(limits::kIterations);
  const HdrFloat skew_ = abs(view_.shape);
  const HdrFloat least_offset_ = least_offset(orbit_, location_, view_);
  const HdrFloat needed_reach_ = needed_reach(orbit_, location_, view_);
  std::int64_t full_bits_ = 0;
  HdrFloat bailout_norm_;
  HdrFloat record_norm_{1, 200};
  CycleWatch cycle_{formula_, orbit_.critical, view_.spacing};
};

}  // namespace

Reference compute_orbits(const Location& location, const View& view, Monitor& monitor) {
  Reference reference;
  reference.orbits.resize(Formula(location.formula).phases());
  for (std::size_t phase = 0; phase < reference.orbits.size(); ++phase) {
    reference.orbits[phase].phase = static_cast<std::int64_t>(phase);
  }
  if (location.julia) reference.orbits.emplace_back().critical = false;
  tbb::parallel_for(std::size_t{0}, reference.orbits.size(), [&](std::size_t index) {
    OrbitBuilder(reference.orbits[index], location, view, monitor).run();
  });
  monitor.progress("reference", 1);
  return reference;
}

std::int64_t needed_length(const Orbit& orbit, const Location& location, const View& view) {
  const HdrFloat reach = needed_reach(orbit, location, view);
  const auto cut =
      std::ranges::partition_point(orbit.shortcuts, [&](const Shortcut& s) { return !(s.reach < reach); });
  return cut == orbit.shortcuts.end() ? orbit.length() : cut->index;
}

}  // namespace fathom
