#pragma once

#include "formula/stripe.h"
#include "number/complex.h"

namespace fathom::maps {

/// The stripe average after one more point, at any scale.
inline double with_stripe(double average, Complex z) {
  const Complex doubled = z * z * (1 / (norm(z) + 0x1p-1000));
  const double term = doubled.re * doubled.im + 0.5;
  return term + (average - term) * kStripeDecay;
}

}  // namespace fathom::maps
