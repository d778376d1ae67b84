#include "orbit/limbs.h"

#include <bit>
#include <utility>

#include "orbit/limb_conversion.h"

namespace fathom {
namespace {

// The first limb is the whole part, and must stay about as small as the others.
constexpr double kFar = 0x1p18;
// Two lanes or one overtake MPFR only by the transform.
constexpr std::int64_t kLeastOnShortVectors = 16'384;

}  // namespace

bool LimbOrbit::pays_at(std::int64_t bits) { return LimbMultiplier::has_vectors() || bits >= kLeastOnShortVectors; }

LimbOrbit::LimbOrbit(const BigComplex& start, const BigComplex& c) : c_(c), most_bits_(start.re.bits()) {
  limb_bits_ = LimbMultiplier::limb_bits_for(LimbMultiplier::kGrain);
  while (limb_bits_ > LimbMultiplier::limb_bits_for(limbs_for(most_bits_))) --limb_bits_;
  lay_out(limb_bits_);
  move_to(start);
}

void LimbOrbit::lay_out(int limb_bits) {
  limb_bits_ = limb_bits;
  const int limbs = limbs_for(most_bits_);
  stride_ = LimbMultiplier::row_length(limbs);
  rows_.assign(2 * kSlots * stride_ + LimbMultiplier::kPadding, 0);
  active_ = limbs;
  load(kC, c_);
  active_ = limbs_for(bits_);
}

// One limb is the whole part, and the columns that a product drops spoil the last two.
int LimbOrbit::limbs_for(std::int64_t bits) const {
  constexpr int kGrain = LimbMultiplier::kGrain;
  return (static_cast<int>(bits) / limb_bits_ + 4 + kGrain - 1) / kGrain * kGrain;
}

void LimbOrbit::set_bits(std::int64_t bits) {
  bits_ = std::clamp<std::int64_t>(bits, 0, most_bits_);
  const int limbs = limbs_for(bits_);
  if (limbs < active_) {
    for (int slot = kFirst; slot < kSlots; ++slot) {
      for (const int part : {0, 1}) std::fill_n(&rows_[row(slot, part) + limbs], active_ - limbs, 0);
    }
  }
  active_ = limbs;
}

void LimbOrbit::load(int slot, const BigComplex& value) {
  split_into_limbs(value.re, limb_bits_, std::span(limbs_of(slot).re, active_));
  split_into_limbs(value.im, limb_bits_, std::span(limbs_of(slot).im, active_));
}

BigComplex LimbOrbit::exact() const {
  BigComplex z(64);
  if (far_) {
    z.add(far_->value());
  } else {
    z.re = join_limbs(std::span(&rows_[row(z_, 0)], active_), limb_bits_);
    z.im = join_limbs(std::span(&rows_[row(z_, 1)], active_), limb_bits_);
  }
  return z;
}

void LimbOrbit::move_to(const BigComplex& z) {
  far_ = z.to_hdr();
  if (max_norm(far_->value()) > kFar) return;
  far_.reset();
  load(z_, z);
}

HdrFloat LimbOrbit::to_hdr(int slot, int part) const {
  const double* limbs = &rows_[row(slot, part)];
  std::int64_t first = 0;
  while (first < active_ && limbs[first] == 0) ++first;
  if (first == active_) return {};
  const double unit = exp2i(-limb_bits_);
  const double* top = limbs + first;
  return {top[0] + unit * (top[1] + unit * (top[2] + unit * (top[3] + unit * top[4]))), -first * limb_bits_};
}

bool LimbOrbit::try_step(int power) {
  const auto bits = static_cast<unsigned>(power);
  int raised = z_;
  const auto times = [&](int factor, bool last) {
    int out = kFirst;
    while (out == z_ || out == raised) ++out;
    const int from = std::exchange(raised, out);
    return multiplier_.multiply(
        {limbs_of(from), limbs_of(factor), limbs_of(last ? kC : kZero), limbs_of(out), active_, limb_bits_});
  };
  for (unsigned bit = std::bit_floor(bits) / 2; bit != 0; bit /= 2) {
    const bool odd = (bits & bit) != 0;
    if (!times(raised, bit == 1 && !odd) || (odd && !times(z_, bit == 1))) return false;
  }
  z_ = raised;
  return true;
}

void LimbOrbit::advance(int power) {
  const ComplexLimbs z = limbs_of(z_);
  const double unit = exp2i(-limb_bits_);
  const double size = norm(Complex{z.re[0] + unit * z.re[1], z.im[0] + unit * z.im[1]});
  if (far_ || (power == 2 ? size * size : fathom::power(size, power)) > kFar * kFar) {
    const HdrComplex next = fathom::power(position().value(), power) + c_.to_hdr().value();
    far_ = {next.re(), next.im()};
    return;
  }
  // Digits that repeat add up in step with each other, and need more room than random ones.
  while (!try_step(power)) {
    const BigComplex from = exact();
    lay_out(limb_bits_ - 1);
    move_to(from);
  }
}

}  // namespace fathom
