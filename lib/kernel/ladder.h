// Slow pixels linger near a minibrot, or near a cycle that barely attracts or repels. There they leave the
// reference, and apply polynomials of high order to z itself. Each is a rung. The higher a rung, the more
// steps it stands for, and the smaller the disc in which it holds.
#pragma once

#include <array>
#include <vector>

#include "kernel/scene.h"

namespace fathom {

/// x' as a polynomial in v = (scale x)^exponent and in u.
struct Rung {
  static constexpr int kMostOrder = Bivariate::Row::kOrder - 1;

  /// Within that norm of x, the result is as wrong as a change of `error` in x^exponent would make it.
  struct Disc {
    double norm = 0;
    double error = 0;
  };

  double steps = 0;
  int order = 0;
  double scale = 0;
  std::array<std::array<Complex, Bivariate::kRows>, kMostOrder + 1> terms =
      {};  ///< By order in v, then in u.
  Disc whole = {};
  Disc core = {};  ///< Where only rounding counts.
  /// The change of x^exponent that has the effect of one pixel in u, and that of the terms of u that are left
  /// out.
  double per_pixel = 0;
  double u_error = 0;
  StripeRun stripe;
};

/// Rungs that share their variable, x = z / unit - anchor.
struct Ladder {
  HdrFloat unit;
  Complex anchor;  ///< A point of a cycle, with the exponent 1; or 0, with the formula's power.
  int exponent = 1;
  std::vector<Rung> rungs;
};

/// They are for z^p + c and its Julia sets.
inline bool may_have_ladders(const Scene& scene) {
  return scene.bla && scene.formula.phases() == 1 && scene.formula.family() != Family::kFolded;
}

/// Where they overlap, the earlier is the better.
std::vector<Ladder> build_ladders(Scene& scene, Monitor& monitor);

}  // namespace fathom
