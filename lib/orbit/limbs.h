#pragma once

#include <cstdint>
#include <optional>

#include "number/big.h"
#include "orbit/limb_product.h"

namespace fathom {

/// z^power + c in fixed point, at any precision.
class LimbOrbit {
 public:
  /// Whether this is faster than MPFR at that precision on this CPU.
  static bool pays_at(std::int64_t bits);

  /// `c` must be below 256 in modulus.
  LimbOrbit(const BigComplex& start, const BigComplex& c);

  HdrPoint position() const { return far_ ? *far_ : HdrPoint{to_hdr(z_, 0), to_hdr(z_, 1)}; }
  /// z to the precision in force, in as many bits as that takes.
  BigComplex exact() const;
  void move_to(const BigComplex& z);
  /// The bits after the point that the next steps work out; at most those of `start`.
  void set_bits(std::int64_t bits);
  /// Once z has escaped beyond 2^18, it goes on with a double's precision.
  void advance(int power = 2);

 private:
  /// The numbers of the workspace. z and its powers on the way take turns in the last three.
  enum Slot { kC, kZero, kFirst, kSecond, kThird, kSlots };

  void lay_out(int limb_bits);
  int limbs_for(std::int64_t bits) const;
  std::ptrdiff_t row(int slot, int part) const { return (2 * slot + part) * stride_ + LimbMultiplier::kPadding; }
  ComplexLimbs limbs_of(int slot) { return {&rows_[row(slot, 0)], &rows_[row(slot, 1)]}; }
  void load(int slot, const BigComplex& value);
  HdrFloat to_hdr(int slot, int part) const;
  bool try_step(int power);

  BigComplex c_;
  std::int64_t most_bits_;
  std::int64_t bits_ = most_bits_;
  int limb_bits_ = 0;
  int active_ = 0;  // Limbs of z beyond these are zero.
  int z_ = kFirst;
  std::optional<HdrPoint> far_;
  std::ptrdiff_t stride_ = 0;
  AlignedDoubles rows_;
  LimbMultiplier multiplier_;
};

}  // namespace fathom
