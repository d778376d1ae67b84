#pragma once

#include "number/polynomial.h"

namespace fathom {

/// A power series in v on the unit disc, and to second order in another variable, u.
template <int kOrder>
struct Bivariate {
  using Row = Polynomial<kOrder>;
  static constexpr int kRows = 3;

  std::array<Row, kRows> rows = {};  ///< Row j is the factor of u^j.

  /// constant + by_u u + by_uu u^2.
  static Bivariate in_u(const HdrComplex& constant, const HdrComplex& by_u = {},
                        const HdrComplex& by_uu = {}) {
    return {{Row::line(constant), Row::line(by_u), Row::line(by_uu)}};
  }

  /// With zeros for the terms that one of a lower order lacks.
  template <int kLower>
  static Bivariate from(const Bivariate<kLower>& lower) {
    Bivariate result;
    for (int j = 0; j < kRows; ++j) {
      std::ranges::copy(lower.rows[j].terms, result.rows[j].terms.begin());
      result.rows[j].exponent = lower.rows[j].exponent;
    }
    return result;
  }

  Bivariate shifted(Complex centre) const {
    return {{rows[0].shifted(centre), rows[1].shifted(centre), rows[2].shifted(centre)}};
  }
  Bivariate scaled(HdrFloat factor) const {
    return {{rows[0].scaled(factor), rows[1].scaled(factor), rows[2].scaled(factor)}};
  }

  friend Bivariate operator+(const Bivariate& a, const Bivariate& b) {
    return {{a.rows[0] + b.rows[0], a.rows[1] + b.rows[1], a.rows[2] + b.rows[2]}};
  }
  friend Bivariate operator*(const Bivariate& a, const HdrComplex& b) {
    return {{a.rows[0] * b, a.rows[1] * b, a.rows[2] * b}};
  }
  friend Bivariate operator*(const Bivariate& a, const Bivariate& b) {
    const auto& [a0, a1, a2] = a.rows;
    const auto& [b0, b1, b2] = b.rows;
    return {{a0 * b0, a0 * b1 + a1 * b0, a0 * b2 + a1 * b1 + a2 * b0}};
  }

  /// This, cut off after `order`, with `inner` as its v.
  Bivariate of(const Bivariate& inner, int order = kOrder) const {
    const auto term = [&](int k) { return in_u(rows[0][k], rows[1][k], rows[2][k]); };
    Bivariate sum = term(order);
    for (int k = order - 1; k >= 0; --k) sum = sum * inner + term(k);
    return sum;
  }

  /// By what factor, at most, the terms in v alone grow from one to the next after `order`, judged by those
  /// up to `known`. A symmetry can cancel some, so several count.
  double growth_after(int order, int known = kOrder) const {
    double most = 0;
    for (int k = std::min(order + 1, known - known / 8); k <= std::min(order + 3, known); ++k) {
      most = std::max(most, std::pow(max_norm(rows[0].terms[k]) / max_norm(rows[0].terms[1]), 1.0 / (k - 1)));
    }
    return most;
  }
};

}  // namespace fathom
