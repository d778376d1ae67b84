#pragma once

#include "number/polynomial.h"

namespace fathom {

/// A power series in v on the unit disc, and to third order in another variable, u.
template <int kOrder>
struct Bivariate {
  using Row = Polynomial<kOrder>;
  static constexpr int kRows = 4;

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

  /// The one whose row j is make(j).
  template <class Make>
  static Bivariate by_rows(const Make& make) {
    static_assert(kRows == 4);
    return {{make(0), make(1), make(2), make(3)}};
  }

  Bivariate shifted(Complex centre) const {
    return by_rows([&](int j) { return rows[j].shifted(centre); });
  }
  Bivariate scaled(HdrFloat factor) const {
    return by_rows([&](int j) { return rows[j].scaled(factor); });
  }

  friend Bivariate operator+(const Bivariate& a, const Bivariate& b) {
    return by_rows([&](int j) { return a.rows[j] + b.rows[j]; });
  }
  friend Bivariate operator*(const Bivariate& a, const HdrComplex& b) {
    return by_rows([&](int j) { return a.rows[j] * b; });
  }
  friend Bivariate operator*(const Bivariate& a, const Bivariate& b) {
    return by_rows([&](int j) {
      Row sum = a.rows[0] * b.rows[j];
      for (int i = 1; i <= j; ++i) sum = sum + a.rows[i] * b.rows[j - i];
      return sum;
    });
  }

  /// This, cut off after `order`, with `inner` as its v.
  Bivariate of(const Bivariate& inner, int order = kOrder) const {
    const auto term = [&](int k) { return by_rows([&](int j) { return Row::line(rows[j][k]); }); };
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
