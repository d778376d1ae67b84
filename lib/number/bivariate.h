#pragma once

#include "number/polynomial.h"

namespace fathom {

/// A power series in v on the unit disc, and to second order in another variable, u.
struct Bivariate {
  using Row = Polynomial<12>;
  static constexpr int kRows = 3;

  std::array<Row, kRows> rows = {};  ///< Row j is the factor of u^j.

  /// constant + by_u u + by_uu u^2.
  static Bivariate in_u(const HdrComplex& constant, const HdrComplex& by_u = {},
                        const HdrComplex& by_uu = {}) {
    return {{Row::line(constant), Row::line(by_u), Row::line(by_uu)}};
  }

  Bivariate shifted(Complex centre) const {
    return {{rows[0].shifted(centre), rows[1].shifted(centre), rows[2].shifted(centre)}};
  }
  Bivariate scaled(HdrFloat factor) const {
    return {{rows[0].scaled(factor), rows[1].scaled(factor), rows[2].scaled(factor)}};
  }
};

inline Bivariate operator+(const Bivariate& a, const Bivariate& b) {
  return {{a.rows[0] + b.rows[0], a.rows[1] + b.rows[1], a.rows[2] + b.rows[2]}};
}
inline Bivariate operator*(const Bivariate& a, const HdrComplex& b) {
  return {{a.rows[0] * b, a.rows[1] * b, a.rows[2] * b}};
}
inline Bivariate operator*(const Bivariate& a, const Bivariate& b) {
  const auto& [a0, a1, a2] = a.rows;
  const auto& [b0, b1, b2] = b.rows;
  return {{a0 * b0, a0 * b1 + a1 * b0, a0 * b2 + a1 * b1 + a2 * b0}};
}

/// `outer`, cut off after `order`, with `inner` as its v.
inline Bivariate compose(const Bivariate& outer, const Bivariate& inner, int order = Bivariate::Row::kOrder) {
  const auto term = [&](int k) {
    return Bivariate::in_u(outer.rows[0][k], outer.rows[1][k], outer.rows[2][k]);
  };
  Bivariate sum = term(order);
  for (int k = order - 1; k >= 0; --k) sum = sum * inner + term(k);
  return sum;
}

}  // namespace fathom
