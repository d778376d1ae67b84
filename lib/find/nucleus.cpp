#include "find/nucleus.h"

#include <vector>

#include "base/cancel.h"

namespace fathom {
namespace {

constexpr int kMostRounds = 48;
constexpr std::int64_t kBitsWithinSize = 72;

/// z_period with its derivatives. Those by c are in full precision, as Newton's method would otherwise
/// gain only a double's bits in each round.
struct Return {
  BigComplex z;
  std::vector<BigComplex> by_c;  // Along the real axis, and if there are folds, the imaginary one.
  Linear by_z1 = Linear::times(Complex{1, 0});

  BigComplex by_imaginary_c() const {
    BigComplex column = by_c.back();
    if (by_c.size() == 1) {
      mpfr_swap(column.re, column.im);
      flip(column, {-1, 1});
    }
    return column;
  }
};

/// Nothing if the orbit escapes. `report` hears the share that is done.
template <class Report>
std::optional<Return> follow(const Formula& formula, const BigComplex& c, std::int64_t period,
                             const Report& report) {
  const BigComplex zero(c.re.bits());
  ExactOrbit orbit(zero, c);
  BigMultiplier multiplier(c.re.bits());
  BigComplex slope = zero;
  Return result{zero, std::vector(formula.family() == Family::kFolded ? 2 : 1, zero)};
  for (std::int64_t n = 0; n < period; ++n) {
    const Step& step = formula.step(n);
    slope = orbit.z();
    const OrbitPoint point = orbit.advance(step);
    if (max_norm(point.z.value()) > 0x1p64) return std::nullopt;
    const Complex before = fold_signs(step.before, point.z);
    flip(slope, before);
    multiplier.raise(slope, step.power - 1);
    mpfr_mul_si(slope.re, slope.re, step.power, MPFR_RNDN);
    mpfr_mul_si(slope.im, slope.im, step.power, MPFR_RNDN);
    for (std::size_t axis = 0; axis < result.by_c.size(); ++axis) {
      BigComplex& column = result.by_c[axis];
      flip(column, before);
      multiplier.multiply(column, slope);
      flip(column, fold_signs(step.after, point.raised));
      BigFloat& part = axis == 0 ? column.re : column.im;
      mpfr_add_ui(part, part, 1, MPFR_RNDN);
    }
    if (n > 0) result.by_z1 = step_slope(step, point) * result.by_z1;
    if (n % 64 == 0) report(static_cast<double>(n) / static_cast<double>(period));
  }
  result.z = orbit.z();
  return result;
}

/// The change of c that would cancel z, by Cramer's rule.
std::optional<BigComplex> newton_change(const Return& at) {
  const BigComplex& x = at.by_c.front();
  const BigComplex y = at.by_imaginary_c();
  BigFloat area(x.re.bits());
  mpfr_fmms(area, x.re, y.im, x.im, y.re, MPFR_RNDN);
  if (mpfr_zero_p(area) != 0) return std::nullopt;
  BigComplex change(x.re.bits());
  mpfr_fmms(change.re, at.z.im, y.re, at.z.re, y.im, MPFR_RNDN);
  mpfr_fmms(change.im, at.z.re, x.im, at.z.im, x.re, MPFR_RNDN);
  mpfr_div(change.re, change.re, area, MPFR_RNDN);
  mpfr_div(change.im, change.im, area, MPFR_RNDN);
  return change;
}

/// Near a nucleus a period is z -> A f(z) + J dc, with f the formula's first step. Scaling z by the
/// factor k that cancels A makes that the formula itself, with the parameter k J dc.
Linear copy_of_set(const Step& first, const Return& at) {
  const Linear unit_step = step_slope(first, {{1, 0}, {}});
  const Linear both = at.by_z1 * unit_step;
  const Complex turn = both.x.mantissa;
  const bool mirrored = determinant(both) < 0;
  // Creases fix the axes. A slight turn keeps them off the centres of pixels, where a normal has two values.
  constexpr double kOffGrid = 0.002;
  const double angle = creases(first.before) || creases(first.after)
                           ? kOffGrid
                           : std::atan2(turn.im, turn.re) / (mirrored ? -1 - first.power : first.power - 1);
  const HdrComplex factor = HdrComplex(Complex{std::cos(angle), std::sin(angle)}) *
                            hdr_exp2(log2(abs(at.by_z1)) / (first.power - 1));
  return inverse(Linear::times(factor) *
                 Linear{at.by_c.front().to_hdr().value(), at.by_imaginary_c().to_hdr().value()});
}

}  // namespace

std::optional<Nucleus> find_nucleus(const Formula& formula, const BigComplex& guess, std::int64_t period,
                                    HdrFloat range, Monitor& monitor) {
  BigComplex c = guess;
  HdrComplex travelled;
  double done = 0;
  for (int round = 0; round < kMostRounds; ++round) {
    const std::optional<Return> at = follow(formula, c, period, [&](double share) {
      throw_if_cancelled(monitor);
      monitor.progress("nucleus", done + (1 - done) * share / 8);
    });
    // An earlier z_n is 0 where the gain is: that is the nucleus of a shorter period.
    if (!at || abs(at->by_z1).mantissa == 0) break;
    const std::optional<BigComplex> change = newton_change(*at);
    if (!change) break;
    const HdrComplex step = change->to_hdr().value();
    travelled = travelled + step;
    if (abs(travelled) > range) break;
    mpfr_add(c.re, c.re, change->re, MPFR_RNDN);
    mpfr_add(c.im, c.im, change->im, MPFR_RNDN);

    const Linear copy = copy_of_set(formula.step(0), *at);
    const std::int64_t wanted = kBitsWithinSize - (abs(determinant(copy)) / abs(copy)).exponent;
    const std::int64_t reached = std::min(-step.exponent, c.re.bits() - 32);
    if (reached >= wanted) return Nucleus{c, period, copy};
    // Each round doubles the bits gained, so precision that the next one cannot use is put off.
    const std::int64_t gained = std::max<std::int64_t>(0, reached + range.exponent);
    c.set_bits(std::max(c.re.bits(), std::min(wanted + 64, guess.re.bits() + 6 * gained)));
    done = std::max(done + (1 - done) / 8,
                    std::log2(gained + 1) / std::log2(std::max(gained + 2, wanted + range.exponent)));
  }
  return std::nullopt;
}

}  // namespace fathom
