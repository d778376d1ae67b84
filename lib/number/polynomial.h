#pragma once

#include <array>

#include "number/hdr.h"

namespace fathom {

/// A power series on the unit disc, cut off after kOrder. Its terms share one exponent.
struct Polynomial {
  static constexpr int kOrder = 8;

  std::array<Complex, kOrder + 1> terms = {};
  std::int64_t exponent = kZeroExponent;

  /// constant + slope v.
  static Polynomial line(const HdrComplex& constant, const HdrComplex& slope = {}) {
    const std::int64_t top = std::max(constant.exponent, slope.exponent);
    return {
        {constant.mantissa * exp2i(constant.exponent - top), slope.mantissa * exp2i(slope.exponent - top)},
        top};
  }

  HdrComplex operator[](int order) const { return {terms[order], exponent}; }

  /// A bound on max_norm of the terms from `order` on, anywhere on the disc.
  HdrFloat bound(int order = 0) const {
    double sum = 0;
    for (int k = order; k <= kOrder; ++k)
      sum += k == 0 ? max_norm(terms[k]) : std::abs(terms[k].re) + std::abs(terms[k].im);
    return {sum, exponent};
  }
};

/// The result is normalised.
inline Polynomial operator+(const Polynomial& a, const Polynomial& b) {
  Polynomial sum{{}, std::max(a.exponent, b.exponent)};
  const double scale_a = exp2i(a.exponent - sum.exponent);
  const double scale_b = exp2i(b.exponent - sum.exponent);
  double largest = 0;
  for (int k = 0; k <= Polynomial::kOrder; ++k) {
    sum.terms[k] = a.terms[k] * scale_a + b.terms[k] * scale_b;
    largest = std::max(largest, max_norm(sum.terms[k]));
  }
  if (largest == 0) return {};
  const std::int64_t shift = exponent_of(largest);
  for (Complex& term : sum.terms) term = term * exp2i(-shift);
  sum.exponent += shift;
  return sum;
}

inline Polynomial operator*(const Polynomial& a, const HdrComplex& b) {
  Polynomial product{{}, a.exponent + b.exponent};
  for (int k = 0; k <= Polynomial::kOrder; ++k) product.terms[k] = a.terms[k] * b.mantissa;
  return product;
}

inline Polynomial operator*(const Polynomial& a, const Polynomial& b) {
  Polynomial product{{}, a.exponent + b.exponent};
  for (int k = 0; k <= Polynomial::kOrder; ++k) {
    for (int j = 0; j <= k; ++j) product.terms[k] = product.terms[k] + a.terms[j] * b.terms[k - j];
  }
  return product;
}

/// (Z + d)^exponent - Z^exponent with no cancellation, for d a number or a Polynomial. z is Z + d.
template <class T>
T power_offset(const HdrComplex& reference, const T& z, const T& d, int exponent) {
  T offset = d;
  HdrComplex whole = reference;
  for (int k = 1; k < exponent; ++k, whole = whole * reference) offset = offset * z + d * whole;
  return offset;
}

}  // namespace fathom
