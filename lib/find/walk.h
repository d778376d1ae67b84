#pragma once

#include <cstdint>
#include <memory>

#include "number/big.h"
#include "number/linear.h"

namespace fathom {

/// Within a factor of 2 of abs(a), and much quicker.
inline HdrFloat rough_size(const Linear& a) { return max_norm(a.x.exponent > a.y.exponent ? a.x : a.y); }

/// The orbit of one value of c, with its derivatives. Each kind of formula has its own way to move.
class Walk {
 public:
  struct State {
    std::int64_t count = 0;
    HdrComplex z;  ///< Relative to z_0.
    Linear by_c;
    Linear by_z1 = Linear::times(Complex{1, 0});
    /// About how far c can move before some step so far is no longer nearly linear in it.
    HdrFloat clearance{1, 64};
    bool escaped = false;
  };

  virtual ~Walk() = default;

  const State& state() const { return state_; }
  /// Takes at most that many steps, and passes no return that is nearer to z_0 than all before.
  virtual void move(std::int64_t most) = 0;
  /// z itself, with all the bits that this kind of walk has.
  virtual BigComplex exact() const {
    BigComplex z(64);
    z.add(state_.z);
    return z;
  }

 protected:
  /// For a step that is nearly linear within `radius` of z.
  void narrow_clearance(HdrFloat radius) {
    const HdrFloat slope = rough_size(state_.by_c);
    if (radius.exponent <= state_.clearance.exponent + slope.exponent + 2 && slope.mantissa != 0)
      state_.clearance = std::min(state_.clearance, radius / slope);
  }

  /// For z^p + c, with c below 4 in modulus.
  void set_conformal(std::int64_t count, const HdrComplex& z, const HdrComplex& by_c,
                     const HdrComplex& by_z1) {
    // Linear::times, with nothing to normalise.
    const auto times = [](const HdrComplex& factor) {
      Linear product{factor, factor};
      product.y.mantissa = {-factor.mantissa.im, factor.mantissa.re};
      return product;
    };
    state_ = {count, z, times(by_c), times(by_z1), state_.clearance, z.exponent >= 3};
  }

  State state_;
};

/// a - b, with the bits of the longer.
inline BigComplex difference(BigComplex a, const BigComplex& b) {
  a.set_bits(std::max(a.re.bits(), b.re.bits()));
  mpfr_sub(a.re, a.re, b.re, MPFR_RNDN);
  mpfr_sub(a.im, a.im, b.im, MPFR_RNDN);
  return a;
}

}  // namespace fathom
