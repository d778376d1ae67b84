#pragma once

#include <algorithm>
#include <bit>
#include <cmath>

// In a large file GCC runs out of its budget for inlining, and a call to one of these costs several times its
// arithmetic.
#define FATHOM_INLINE [[gnu::always_inline]] inline

namespace fathom {

/// Turns by this angle spread points evenly round a circle, however many there are.
constexpr double kGoldenAngle = 2.399963229728653;

/// Unlike std::complex, its product has no slow path for infinities.
struct Complex {
  double re = 0;
  double im = 0;

  bool operator==(const Complex&) const = default;
};

FATHOM_INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
FATHOM_INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
FATHOM_INLINE Complex operator*(Complex a, double b) { return {a.re * b, a.im * b}; }
FATHOM_INLINE Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
FATHOM_INLINE Complex conj(Complex a) { return {a.re, -a.im}; }
FATHOM_INLINE double norm(Complex a) { return a.re * a.re + a.im * a.im; }
FATHOM_INLINE double abs(Complex a) { return std::sqrt(norm(a)); }

/// Within a factor of sqrt 2 of the modulus, and it neither overflows nor underflows.
FATHOM_INLINE double max_norm(Complex a) { return std::max(std::abs(a.re), std::abs(a.im)); }

/// base^exponent for exponent >= 1, in any type that multiplies.
template <class T>
FATHOM_INLINE T power(const T& base, int exponent) {
  T result = base;
  for (int bit = static_cast<int>(std::bit_floor(static_cast<unsigned>(exponent))) / 2; bit != 0; bit /= 2) {
    result = result * result;
    if ((exponent & bit) != 0) result = result * base;
  }
  return result;
}

}  // namespace fathom
