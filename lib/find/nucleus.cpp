#include "find/nucleus.h"

namespace fathom {

// Near a nucleus a period is z -> A f(z) + J dc, with f the formula's first step. Scaling z by the factor k
// that cancels A makes that the formula itself, with the parameter k J dc.
Linear copy_of_set(const Plane& plane, const Root& nucleus) {
  const FirstStep first = plane.dynamics().first_step(nucleus.point);
  const Linear both = nucleus.by_z1 * first.coefficient;
  const Complex turn = both.x.mantissa;
  const bool mirrored = determinant(both) < 0;
  // Creases fix the axes. A slight turn keeps them off the centres of pixels, where a normal has two values.
  constexpr double kOffGrid = 0.002;
  const double angle = first.creased
                           ? kOffGrid
                           : std::atan2(turn.im, turn.re) / (mirrored ? -1 - first.order : first.order - 1);
  const HdrComplex factor =
      HdrComplex(Complex{std::cos(angle), std::sin(angle)}) * hdr_exp2(log2(abs(both)) / (first.order - 1));
  return inverse(Linear::times(factor) * nucleus.by_c);
}

// The shape estimate of Dolotin and Morozov: how far from linear the copy's parameter k z_period is in c.
// It is 0 for a cardioid, and from 1 down to 1/2 for the discs of z^2 + c and of high powers.
bool is_bulb(Plane& plane, Root& nucleus) {
  constexpr double kLeastForDisc = 0.45;
  constexpr double kNudge = 0x1p-5;
  constexpr double kShareOfSize = 0x1p-8;
  const Linear copy = copy_of_set(plane, nucleus);
  const HdrFloat size = least_size(copy);
  if (size * 256 < nucleus.clearance) return false;
  const std::optional<Root> root = polish(plane, nucleus, size * kShareOfSize, abs(copy));
  if (!root) return true;
  nucleus = *root;

  const auto state_at = [&](double offset) {
    BigComplex c = nucleus.point;
    c.add(copy.x * offset);
    Walker walker(plane, c, size * 0x1p-32, size * kShareOfSize);
    walker.move_to(nucleus.period);
    return walker.state();
  };
  const Walk::State left = state_at(-kNudge / 2);
  const Walk::State right = state_at(kNudge / 2);
  const double root_of_gain = 1.0 / (plane.dynamics().first_step(nucleus.point).order - 1);
  const Linear bend = right.by_c * inverse(left.by_c) * 0.5 +
                      right.by_z1 * inverse(left.by_z1) * root_of_gain +
                      Linear::times(Complex{-0.5 - root_of_gain, 0});
  return abs(bend) > kLeastForDisc * kNudge;
}

}  // namespace fathom
