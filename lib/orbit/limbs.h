#pragma once

#include <cstdint>
#include <vector>

#include "number/big.h"

namespace fathom {

/// z^2 + c in fixed point, on signed limbs of 21 to 24 bits held in doubles. Their products add up
/// exactly, so a short product is a run of vector multiply-adds with no carries inside it.
class LimbOrbit {
 public:
  /// Whether this is faster than MPFR at that precision on this CPU.
  static bool pays_at(std::int64_t bits);

  /// `c` and every z that is stepped from must be below 256 in modulus.
  LimbOrbit(const BigComplex& start, const BigComplex& c);

  HdrPoint position() const { return {to_hdr(kRe), to_hdr(kIm)}; }
  /// z to the precision in force, in as many bits as that takes.
  BigComplex exact() const;
  void move_to(const BigComplex& z);
  /// The bits after the point that the next steps work out; at most those of `start`.
  void set_bits(std::int64_t bits) { active_ = std::min(limbs_, limbs_for(bits)); }
  void advance();

  /// Rows of the workspace. Limb k of a row weighs 2^(-k limb_bits).
  enum Row { kRe, kIm, kCRe, kCIm, kSum, kDifference, kRawRe, kRawIm, kRows };
  /// Zeros on both sides of each row, which let the products run off its ends.
  static constexpr int kPadding = 48;

 private:
  int limbs_for(std::int64_t bits) const;
  double* row(Row which) { return rows_.data() + origin_ + which * stride_; }
  const double* row(Row which) const { return rows_.data() + origin_ + which * stride_; }
  void load(Row which, const BigFloat& value);
  HdrFloat to_hdr(Row which) const;

  int limb_bits_ = 24;
  int limbs_ = 0;
  int active_ = 0;
  std::ptrdiff_t stride_ = 0;
  std::ptrdiff_t origin_ = 0;
  std::vector<double> rows_;
};

}  // namespace fathom
