#pragma once

#include "number/hdr.h"

namespace fathom {

/// A real 2x2 matrix, held as the images of 1 and i.
struct Linear {
  HdrComplex x;
  HdrComplex y;

  /// Multiplication by a complex number.
  static Linear times(const HdrComplex& factor) { return {factor, factor * Complex{0, 1}}; }
};

inline HdrComplex operator*(const Linear& a, const HdrComplex& v) { return a.x * v.re() + a.y * v.im(); }
inline Linear operator*(const Linear& a, const Linear& b) { return {a * b.x, a * b.y}; }
inline Linear operator*(const Linear& a, HdrFloat b) { return {a.x * b, a.y * b}; }
inline Linear operator+(const Linear& a, const Linear& b) { return {a.x + b.x, a.y + b.y}; }

inline HdrFloat cross(const HdrComplex& a, const HdrComplex& b) { return (conj(a) * b).im(); }
inline HdrFloat determinant(const Linear& a) { return cross(a.x, a.y); }

inline Linear inverse(const Linear& a) {
  return Linear{{a.y.im(), -a.x.im()}, {-a.y.re(), a.x.re()}} * (1 / determinant(a));
}

/// The largest singular value: the sum of the moduli of the conformal and anticonformal parts.
inline HdrFloat abs(const Linear& a) {
  const HdrComplex turned = a.y * Complex{0, 1};
  return (abs(a.x + turned) + abs(a.x - turned)) * 0.5;
}

/// A Linear in doubles.
struct PlainLinear {
  PlainLinear() = default;
  explicit PlainLinear(const Linear& linear) : x(to_complex(linear.x)), y(to_complex(linear.y)) {}
  Complex operator()(Complex v) const { return x * v.re + y * v.im; }

  Complex x;
  Complex y;
};

}  // namespace fathom
