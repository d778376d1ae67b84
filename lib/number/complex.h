#pragma once

#include <algorithm>
#include <cmath>

namespace fathom {

/// Turns by this angle spread points evenly round a circle, however many there are.
constexpr double kGoldenAngle = 2.399963229728653;

/// Unlike std::complex, its product has no slow path for infinities.
struct Complex {
  double re = 0;
  double im = 0;

  bool operator==(const Complex&) const = default;
};

inline Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
inline Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
inline Complex operator*(Complex a, double b) { return {a.re * b, a.im * b}; }
inline Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
inline Complex conj(Complex a) { return {a.re, -a.im}; }
inline double norm(Complex a) { return a.re * a.re + a.im * a.im; }
inline double abs(Complex a) { return std::sqrt(norm(a)); }

/// Within a factor of sqrt 2 of the modulus, and it neither overflows nor underflows.
inline double max_norm(Complex a) { return std::max(std::abs(a.re), std::abs(a.im)); }

/// base^exponent for exponent >= 1, in any type that multiplies.
template <class T>
T power(const T& base, int exponent) {
  if (exponent == 1) return base;
  const T half = power(base, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * base;
}

}  // namespace fathom
