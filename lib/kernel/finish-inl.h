// From the last state of pixels to their samples.
#if defined(FATHOM_KERNEL_FINISH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_FINISH_INL_H
#undef FATHOM_KERNEL_FINISH_INL_H
#else
#define FATHOM_KERNEL_FINISH_INL_H
#endif

#include <cmath>
#include <numbers>

#include "kernel/far.h"
#include "kernel/stage-inl.h"
#include "kernel/step-inl.h"
// After the headers that choose the targets.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

/// arg z in turns, in [0, 1].
HWY_INLINE Vec turns(Narrow z) {
  const Vec x = hn::Abs(z.re);
  const Vec y = hn::Abs(z.im);
  Vec angle = hn::Atan(kTag, hn::Min(x, y) / hn::Max(x, y)) * splat(std::numbers::inv_pi / 2);
  angle = choose(x < y, splat(0.25) - angle, angle);
  angle = choose(z.re < splat(0), splat(0.5) - angle, angle);
  return choose(z.im < splat(0), splat(1) - angle, angle);
}

/// g ln|z| / |g|^2 for the gradient g of ln|z| on the screen, within the range of floats. Where the
/// derivative has overflowed or vanished, the pixel is as good as on the set.
HWY_INLINE Narrow distance_vector(Narrow z, Vec log_z, Narrow along_x, Narrow along_y) {
  const Narrow inverse = z * (splat(1) / norm(z));
  const auto slope = [&](Narrow r) FATHOM_LAMBDA { return hn::MulAdd(inverse.re, r.re, inverse.im * r.im); };
  Narrow gradient{slope(along_x), hn::Neg(slope(along_y))};
  const Vec size = hn::Abs(gradient.re) + hn::Abs(gradient.im);
  const Mask known = both(splat(0) < size, size < splat(1e300));
  const Vec scale = splat(1) / size;
  gradient = choose(known, gradient * scale, splat(Complex{1, 0}));
  const Vec distance = hn::Min(hn::Max(hn::IfThenElseZero(known, log_z * scale), splat(1e-30)), splat(1e38));
  return gradient * (distance / norm(gradient));
}

/// Takes the pixels that are past the bailout on to the escape radius, one by one, with exponents. It
/// leaves z and the derivative scaled alike, by the offset's exponent.
template <Family kFamily>
void overshoot(const Job& job, std::span<const Site> sites, Batch& batch) {
  using Pixels = Slot<kFamily, Narrow, false>;
  const Scene& scene = job.scene;
  for (std::size_t pixel = 0; pixel < batch.size(); ++pixel) {
    const auto field = [&](int which) -> double& { return batch.at(pixel)[which * Batch::kStride]; };
    const auto get = [&](int which) { return HdrComplex(Complex{field(which), field(which + 1)}); };
    constexpr int kLastColumn = Pixels::kDerivative + 2 * (Pixels::kColumns - 1);
    FarPoint point{get(Pixels::kOffset),
                   {get(Pixels::kDerivative), get(kLastColumn)},
                   static_cast<std::int64_t>(field(Pixels::kCount))};
    if (abs(point.z) > scene.bailout)
      run_to_escape(scene, job.effort.limit, sites[static_cast<std::size_t>(field(Pixels::kSite))].u, point);
    const auto put = [&](int which, const HdrComplex& value) {
      const Complex scaled =
          to_complex({value.mantissa, value.exponent - std::max<std::int64_t>(0, point.z.exponent)});
      field(which) = scaled.re;
      field(which + 1) = scaled.im;
    };
    put(Pixels::kOffset, point.z);
    put(kLastColumn, point.r.y);
    put(Pixels::kDerivative, point.r.x);
    field(Pixels::kOffsetExponent) = static_cast<double>(std::max<std::int64_t>(0, point.z.exponent));
    field(Pixels::kCount) = static_cast<double>(point.count);
  }
}

/// 1 / ln p for the power p of the step that reached each count.
HWY_INLINE Vec inverse_log_power(const Formula& formula, Vec count, const std::vector<double>& by_phase) {
  Vec result = splat(by_phase[0]);
  if (formula.phases() == 1) return result;
  const Vec phase = phase_of(hn::Max(count - splat(1), splat(0)), formula.phases());
  for (int k = 1; k < formula.phases(); ++k) result = choose(phase == splat(k), splat(by_phase[k]), result);
  return result;
}

/// `batch` holds every site, finished. Those that are inside have Samples::kInside as their count.
template <Family kFamily>
void write_samples(Job& job, std::span<const Site> sites, Batch& batch, Samples& out) {
  using Pixels = Slot<kFamily, Narrow, false>;
  const Scene& scene = job.scene;
  const bool scaled = scene.bailout < scene.escape_radius;
  if (scaled) overshoot<kFamily>(job, sites, batch);
  std::vector<double> by_phase(scene.formula.phases());
  for (int k = 0; k < scene.formula.phases(); ++k) by_phase[k] = 1 / std::log(scene.formula.step(k).power);
  const Vec inverse_log_radius = splat(1 / std::log(scene.escape_radius));
  const Narrow u_along_x = broadcast<Narrow>(scene.to_u.x);
  const Narrow u_along_y = broadcast<Narrow>(scene.to_u.y);

  // The results take the places of fields that have served.
  enum { kFraction = Pixels::kU, kAngle, kDistanceX = Pixels::kOffset, kDistanceY };
  for_each_slot<Pixels>(batch, [&](Pixels pixels) FATHOM_LAMBDA {
    const Narrow z = pixels.offset();
    const auto r = pixels.derivative();
    const Vec exponent = scaled ? pixels.get(Pixels::kOffsetExponent) : splat(0);
    const Mask escaped =
        both(norm(z) * exp2_clamped(exponent + exponent) > splat(scene.escape_radius * scene.escape_radius),
             pixels.count() <= splat(static_cast<double>(job.effort.limit)));
    const Vec log_z = hn::MulAdd(exponent, splat(std::numbers::ln2), hn::Log(kTag, norm(z)) * splat(0.5));
    const Vec excess = hn::Log(kTag, log_z * inverse_log_radius) *
                       inverse_log_power(scene.formula, pixels.count(), by_phase);
    const Vec fraction = hn::Min(hn::Max(splat(1) - excess, splat(0)), splat(1));
    const Narrow distance = Pixels::kColumns == 1
                                ? distance_vector(z, log_z, r[0] * u_along_x, r[0] * u_along_y)
                                : distance_vector(z, log_z, r.front(), r.back());
    const Vec angle = turns(z);
    const Vec mark = choose(pixels.count() < splat(0), splat(Samples::kInside), splat(Samples::kUndecided));
    pixels.set(Pixels::kCount, choose(escaped, pixels.count(), mark));
    pixels.set(kFraction, hn::IfThenElseZero(escaped, fraction));
    // Just below 1 would round up to it as a float.
    pixels.set(kAngle, hn::IfThenElseZero(both(escaped, angle < splat(1 - 0x1p-24)), angle));
    pixels.set(kDistanceX, hn::IfThenElseZero(escaped, distance.re));
    pixels.set(kDistanceY, hn::IfThenElseZero(escaped, distance.im));
    if (scene.extras.stripe) {
      const Vec last = add_stripe(pixels.stripe(), z);
      pixels.set(Pixels::kStripe,
                 hn::IfThenElseZero(escaped, hn::MulAdd(last - pixels.stripe(), fraction, pixels.stripe())));
    }
  });

  // The output is not in the cache, so it is written in order.
  std::array<std::uint16_t, Batch::kCapacity> places;
  for (std::size_t pixel = 0; pixel < batch.size(); ++pixel) {
    places[static_cast<int>(batch.at(pixel)[Pixels::kSite * Batch::kStride])] =
        static_cast<std::uint16_t>(pixel);
  }
  std::int64_t undecided = 0;
  const std::uint16_t* place = places.data();
  for (const Site& site : sites) {
    const auto field = [at = batch.at(*place++)](int which) { return at[which * Batch::kStride]; };
    const std::size_t index = site.index;
    const auto count = static_cast<std::int64_t>(field(Pixels::kCount));
    undecided += count == Samples::kUndecided ? 1 : 0;
    out.count[index] = count;
    out.fraction[index] = static_cast<float>(field(kFraction));
    out.angle[index] = static_cast<float>(field(kAngle));
    out.de_x[index] = static_cast<float>(field(kDistanceX));
    out.de_y[index] = static_cast<float>(field(kDistanceY));
    if (scene.extras.stripe) out.stripe[index] = static_cast<float>(field(Pixels::kStripe));
  }
  job.work.undecided += undecided;
}

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
