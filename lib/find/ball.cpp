#include "find/ball.h"

#include "base/cancel.h"
#include "formula/contraction.h"

namespace fathom {
namespace {

/// Where the orbits of a box are, relative to its centre's: within `slack` of the image of the box under
/// `sides`. A plain disc would be far too large for a view that is skewed.
struct Ball {
  Linear sides;
  HdrFloat slack;

  HdrFloat radius() const { return abs(sides.x) + abs(sides.y) + slack; }

  /// A fold stretches nothing, so the slack passes through it. What the sides reach across a crease is
  /// thrown back by twice as far; where that is much, a disc is the tighter bound.
  void fold(const Fold& fold, const HdrPoint& z) {
    const auto overhang = [&](bool absolute, HdrFloat part, HdrFloat x, HdrFloat y) {
      return absolute ? std::max(HdrFloat(), abs(x) + abs(y) - abs(part)) * 2 : HdrFloat();
    };
    const HdrFloat thrown = overhang(fold.abs_re, z.re, sides.x.re(), sides.y.re()) +
                            overhang(fold.abs_im, z.im, sides.x.im(), sides.y.im());
    *this = thrown * 4 > radius() ? Ball{{}, radius()} : Ball{sides, slack + thrown};
    const Complex signs = fold_signs(fold, z);
    sides = {flipped(sides.x, signs), flipped(sides.y, signs)};
  }

  void raise(const HdrComplex& z, int exponent) {
    const HdrComplex slope = power_slope(z, exponent);
    const HdrFloat reach = radius();
    const HdrFloat lower = exponent == 2 ? HdrFloat(1) : power(abs(z) + reach, exponent - 2);
    slack = abs(slope) * slack + lower * reach * reach * (exponent * (exponent - 1) / 2.0);
    sides = Linear::times(slope) * sides;
  }

  bool may_cancel(const HdrComplex& z) const {
    const HdrFloat area = abs(determinant(sides));
    const auto within = [&](const HdrComplex& side) {
      return !(abs(cross(z, side)) > area + slack * abs(side));
    };
    return !(abs(z) > radius()) && within(sides.x) && within(sides.y);
  }
};

}  // namespace

PeriodBound first_possible_period(const Formula& formula, const Box& box, std::int64_t least,
                                  std::int64_t most, Monitor& monitor) {
  const HdrFloat box_size = abs(box.sides);
  const HdrFloat escape = std::max(HdrFloat(2), abs(box.centre.to_hdr().value()) + box_size * 2);
  ExactOrbit orbit(BigComplex(box.centre.re.bits()), box.centre);
  Ball ball;
  CycleWatch cycle(formula, true, box_size);
  for (std::int64_t n = 1; n <= most; ++n) {
    const Step& step = formula.step(n - 1);
    const OrbitPoint point = orbit.advance(step);
    ball.fold(step.before, point.z);
    ball.raise(flipped(point.z.value(), fold_signs(step.before, point.z)), step.power);
    ball.fold(step.after, point.raised);
    ball.sides = ball.sides + box.sides;

    const HdrComplex z = orbit.position().value();
    if (abs(z) > escape + ball.radius()) return {std::nullopt, false, n};
    // A ball as large as the set says nothing more, and would overflow.
    const std::int64_t period =
        (std::max(n, least) + formula.phases() - 1) / formula.phases() * formula.phases();
    if (ball.slack > escape * 4 || (n == period && ball.may_cancel(z)))
      return {period, ball.slack * 2 < ball.radius(), n};

    if (n > 1 && cycle.is_attracted(n - 1, norm(power_slope(point.z.value(), step.power))))
      return {std::nullopt, false, n};
    if (n % 64 == 0) {
      throw_if_cancelled(monitor);
      monitor.progress("period",
                       std::clamp(1 - log2(ball.radius()) / std::min(-1.0, log2(box_size)), 0.0, 1.0));
    }
  }
  return {std::nullopt, false, most};
}

}  // namespace fathom
