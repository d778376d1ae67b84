#include "orbit/limbs.h"

#include <array>

#include "orbit/limb_conversion.h"
#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "orbit/limbs.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h.
#include "simd/vector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {
namespace {

/// kBlock vectors of the columns of a * b, from column `first`. Each load of b serves all of them,
/// against a window of a that slides by one vector.
template <int kBlock>
HWY_INLINE void multiply_columns(const double* a, const double* b, int first, double* out) {
  constexpr int kWidth = kLanes;
  // Two sets of sums hide the latency of a multiply-add.
  constexpr int kSets = std::min(kWidth, 2);
  std::array<std::array<Vec, kBlock>, kSets> sums;
  for (auto& set : sums) set.fill(splat(0));
  for (int shift = 0; shift < kWidth; shift += kSets) {
    std::array<std::array<Vec, kBlock>, kSets> window;
    FATHOM_UNROLL for (int set = 0; set < kSets; ++set) {
      FATHOM_UNROLL for (int k = 1; k < kBlock; ++k) window[set][k - 1] =
          splat(a[first + k * kWidth + shift + set]);
    }
    _Pragma("GCC unroll 4") for (int at = 0; at < first + kBlock * kWidth; at += kWidth) {
      FATHOM_UNROLL for (int set = 0; set < kSets; ++set) {
        FATHOM_UNROLL for (int k = kBlock - 1; k > 0; --k) window[set][k] = window[set][k - 1];
        window[set][0] = splat(a[first - at + shift + set]);
        const Vec limbs = hn::LoadU(kTag, b + at - shift - set);
        FATHOM_UNROLL for (int k = 0; k < kBlock; ++k) sums[set][k] =
            hn::MulAdd(window[set][k], limbs, sums[set][k]);
      }
    }
  }
  FATHOM_UNROLL for (int k = 0; k < kBlock; ++k) {
    hn::Store(kSets == 1 ? sums[0][k] : sums[0][k] + sums[kSets - 1][k], kTag, out + first + k * kLanes);
  }
}

/// The first `columns` of a * b, rounded up to whole vectors.
HWY_INLINE void short_product(const double* a, const double* b, int columns, double* out) {
  constexpr int kWidth = kLanes;
  const int vectors = (columns + kWidth - 1) / kWidth;
  // The odd block goes first, where columns are short.
  const int odd = vectors % 4;
  if (odd == 1) multiply_columns<1>(a, b, 0, out);
  if (odd == 2) multiply_columns<2>(a, b, 0, out);
  if (odd == 3) multiply_columns<3>(a, b, 0, out);
  for (int vector = odd; vector < vectors; vector += 4) multiply_columns<4>(a, b, vector * kWidth, out);
  hn::Store(splat(0), kTag, out + vectors * kLanes);
  hn::Store(splat(0), kTag, out + (vectors + 1) * kLanes);
}

/// out = scale * raw + addend, with every limb back within a few units of half the base. A column
/// spans three limbs, so carries need to move up by two places, and never ripple.
HWY_INLINE void carry(const double* raw, double scale, const double* addend, int limbs, double base,
                      double* out) {
  const auto column = [&](int at) { return hn::LoadU(kTag, raw + at) * splat(scale); };
  const auto high = [&](Vec value) { return hn::Round(value * splat(1 / base)); };
  const auto low = [&](Vec value) { return hn::NegMulAdd(high(value), splat(base), value); };
  for (int at = 0; at < limbs; at += kLanes) {
    const Vec own = low(column(at)) + hn::Load(kTag, addend + at) + high(column(at + 1));
    const Vec next = low(column(at + 1)) + hn::LoadU(kTag, addend + at + 1) + high(column(at + 2));
    hn::Store(low(own) + high(next), kTag, out + at);
  }
}

}  // namespace

void advance_limbs(double* rows, std::ptrdiff_t stride, int limbs, double base) {
  const auto row = [&](LimbOrbit::Row which) { return rows + which * stride; };
  for (int at = 0; at < limbs; at += kLanes) {
    const Vec re = hn::Load(kTag, row(LimbOrbit::kRe) + at);
    const Vec im = hn::Load(kTag, row(LimbOrbit::kIm) + at);
    hn::Store(re + im, kTag, row(LimbOrbit::kSum) + at);
    hn::Store(re - im, kTag, row(LimbOrbit::kDifference) + at);
  }
  short_product(row(LimbOrbit::kRe), row(LimbOrbit::kIm), limbs, row(LimbOrbit::kRawIm));
  short_product(row(LimbOrbit::kSum), row(LimbOrbit::kDifference), limbs, row(LimbOrbit::kRawRe));
  carry(row(LimbOrbit::kRawIm), 2, row(LimbOrbit::kCIm), limbs, base, row(LimbOrbit::kIm));
  carry(row(LimbOrbit::kRawRe), 1, row(LimbOrbit::kCRe), limbs, base, row(LimbOrbit::kRe));
}

int count_lanes() { return kLanes; }

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fathom {

HWY_EXPORT(advance_limbs);
HWY_EXPORT(count_lanes);

bool LimbOrbit::pays_at(std::int64_t bits) {
  const std::int64_t lanes = HWY_DYNAMIC_DISPATCH(count_lanes)();
  return lanes >= 4 && bits <= 2500 * lanes;
}

LimbOrbit::LimbOrbit(const BigComplex& start, const BigComplex& c) {
  // A column of (x + y)(x - y) adds up to `limbs` products, each of 2 limb_bits bits.
  constexpr int kAlignment = 8;
  const auto padded = [&] { return (limbs_for(start.re.bits()) + kAlignment - 1) / kAlignment * kAlignment; };
  while (padded() >= std::int64_t{1} << (53 - 2 * limb_bits_)) --limb_bits_;
  active_ = limbs_ = padded();
  stride_ = limbs_ + kPadding;
  rows_.resize(kRows * stride_ + kPadding + kAlignment);
  const auto address =
      static_cast<std::ptrdiff_t>(reinterpret_cast<std::uintptr_t>(rows_.data()) / sizeof(double));
  origin_ = kPadding + kAlignment - address % kAlignment;
  move_to(start);
  load(kCRe, c.re);
  load(kCIm, c.im);
}

// One limb is the integer part, and the columns that a short product drops spoil the last two.
int LimbOrbit::limbs_for(std::int64_t bits) const { return static_cast<int>(bits / limb_bits_) + 4; }

void LimbOrbit::load(Row which, const BigFloat& value) {
  split_into_limbs(value, limb_bits_, std::span(row(which), limbs_));
}

BigComplex LimbOrbit::exact() const {
  BigComplex z(MPFR_PREC_MIN);
  z.re = join_limbs(std::span(row(kRe), active_), limb_bits_);
  z.im = join_limbs(std::span(row(kIm), active_), limb_bits_);
  return z;
}

void LimbOrbit::move_to(const BigComplex& z) {
  load(kRe, z.re);
  load(kIm, z.im);
}

HdrFloat LimbOrbit::to_hdr(Row which) const {
  const double* limbs = row(which);
  std::int64_t first = 0;
  while (first < active_ && limbs[first] == 0) ++first;
  if (first == active_) return {};
  const double unit = exp2i(-limb_bits_);
  const double* top = limbs + first;
  return {top[0] + unit * (top[1] + unit * (top[2] + unit * top[3])), -first * limb_bits_};
}

void LimbOrbit::advance() {
  HWY_DYNAMIC_DISPATCH(advance_limbs)(row(kRe), stride_, active_, exp2i(limb_bits_));
}

}  // namespace fathom
#endif
