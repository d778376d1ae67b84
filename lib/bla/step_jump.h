// The jumps of single steps and of short runs, from which the tree's are merged.
#pragma once

#include "bla/tree.h"

namespace fathom {

/// A jump with where it holds.
template <class Jump>
struct Leap {
  Jump jump;
  Validity validity;
};

/// A step of z^power about z, to second order. u adds `source` times itself.
ConformalJump conformal_step(const HdrComplex& z, int exponent, const HdrComplex& source);

/// The steps of an orbit from `begin` up to `end`.
template <class Jump>
Leap<Jump> run_of_steps(const Orbit& orbit, std::int64_t begin, std::int64_t end,
                        const TreeSettings& settings);

/// x, then y, for |u| up to `radius`.
template <class Jump>
Leap<Jump> then(const Leap<Jump>& x, const Leap<Jump>& y, double radius) {
  return {then(x.jump, y.jump), then(x.validity, abs(x.jump.a), abs(x.jump.b) * radius, y.validity)};
}

}  // namespace fathom
