#pragma once

#include "number/linear.h"

namespace fathom {

/// A Linear in doubles.
struct Matrix {
  Matrix() = default;
  explicit Matrix(const Linear& linear) : x(to_complex(linear.x)), y(to_complex(linear.y)) {}
  Complex operator()(Complex v) const { return x * v.re + y * v.im; }

  Complex x;
  Complex y;
};

}  // namespace fathom
