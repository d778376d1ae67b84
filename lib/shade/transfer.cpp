#include "shade/transfer.h"

#include <algorithm>
#include <cmath>

#include "shade/fast_math.h"

namespace fathom {
namespace {

constexpr int kSteps = 1024;
constexpr std::size_t kLast = ColorFit::kQuantiles - 1;
constexpr double kDistanceCap = 1024;

using Knots = std::array<double, ColorFit::kQuantiles>;

// A survey's noise would put kinks in the curve, which the eye sees as rings.
void smooth(Knots& knots) {
  for (int pass = 0; pass < 3; ++pass) {
    const Knots old = knots;
    for (std::size_t k = 1; k + 1 < kLast; ++k) knots[k] = (old[k - 1] + 2 * old[k] + old[k + 1]) / 4;
  }
}

}  // namespace

TransferCurve::TransferCurve(const Look& look, const ColorFit& fit, int image_width)
    : transfer_(look.transfer),
      count_offset_(look.count_offset),
      distance_scale_(image_width / 640.0),
      lowest_(fit.counts.front()),
      range_(std::max(fit.counts.back() - lowest_, 1e-3)),
      offset_(look.offset) {
  const bool fitted = transfer_ == Transfer::kFit || transfer_ == Transfer::kHistogram;
  if (fitted) tabulate(fit);
  if (look.cycle) {
    scale_ = 1 / *look.cycle;
  } else if (transfer_ == Transfer::kHistogram) {
    scale_ = look.repeats;
  } else if (transfer_ == Transfer::kFit) {
    // A view that spans few iterations is mostly open space, where many colours look garish.
    const double spread = std::log2(1 + std::max(fit.detail_counts[kLast - 2] - lowest_, 0.0));
    scale_ = look.repeats * std::clamp(spread / 10, 0.42, 1.0);
  } else {
    const double low = value(fit.counts.front(), std::exp2(fit.log2_distances.back()));
    const double high = value(fit.counts[kLast - 2], std::exp2(fit.log2_distances[2]));
    scale_ = look.repeats / std::max(high - low, 1e-12);
    offset_ -= low * scale_;
  }
}

// The fitted curve is half histogram, which spends colours where most of the detail is, and half logarithm,
// which keeps them moving through the few that are far deeper.
void TransferCurve::tabulate(const ColorFit& fit) {
  const double histogram = transfer_ == Transfer::kHistogram ? 1 : 0.5;
  const Knots& counts = transfer_ == Transfer::kHistogram ? fit.counts : fit.detail_counts;
  inverse_unit_ = 1 / std::max(counts[kLast / 2] - lowest_, 1e-3);
  Knots knots = {};
  for (std::size_t k = 0; k <= kLast; ++k) {
    knots[k] = std::log2(1 + std::max(counts[k] - lowest_, 0.0) * inverse_unit_);
  }
  rise_per_octave_ = static_cast<float>((1 - histogram) / std::max(knots[kLast - 2], 1.0));
  if (transfer_ == Transfer::kFit) smooth(knots);

  const double top = std::max(knots[kLast], 1.0);
  steps_per_octave_ = static_cast<float>(kSteps / top);
  shares_.resize(kSteps + 2);
  std::size_t next = 1;
  for (std::size_t k = 0; k < shares_.size(); ++k) {
    const double octaves = top * static_cast<double>(k) / kSteps;
    while (next < kLast && knots[next] < octaves) ++next;
    const double within = (octaves - knots[next - 1]) / std::max(knots[next] - knots[next - 1], 1e-9);
    shares_[k] =
        static_cast<float>(histogram * (static_cast<double>(next - 1) + std::min(within, 1.0)) / kLast);
  }
}

void TransferCurve::look_up(std::span<double> counts) const {
  for (double& count : counts) {
    const auto above = static_cast<float>((count - lowest_) * inverse_unit_);
    count = std::copysign(fast_log2(1 + std::abs(above)), above);
  }
  for (double& count : counts) {
    const auto octaves = static_cast<float>(count);
    const float place = at_most(at_least(octaves * steps_per_octave_, 0), kSteps);
    const int index = static_cast<int>(place);
    count = mix(shares_[index], shares_[index + 1], place - static_cast<float>(index)) +
            octaves * rise_per_octave_;
  }
}

double TransferCurve::value(double count, double distance) const {
  const double s = std::max(count + count_offset_, 0.0);
  switch (transfer_) {
    case Transfer::kRange:
      return (count - lowest_) / range_;
    case Transfer::kRoot:
      return std::sqrt(s);
    case Transfer::kCubeRoot:
      return std::cbrt(s);
    case Transfer::kFourthRoot:
      return std::sqrt(std::sqrt(s));
    case Transfer::kLog:
      return std::log(std::max(1.0, s));
    case Transfer::kLogLog:
      return std::log1p(std::log1p(s));
    case Transfer::kAtan:
      return std::atan(s);
    case Transfer::kDistance:
      return std::min(distance_scale_ / distance, kDistanceCap);
    case Transfer::kDistanceRoot:
      return std::min(std::sqrt(distance_scale_ / distance), kDistanceCap);
    case Transfer::kDistanceLog:
      return std::min(std::log1p(distance_scale_ / distance), kDistanceCap);
    default:
      return s;
  }
}

void TransferCurve::apply(std::span<double> counts, const float* distances) const {
  if (shares_.empty()) {
    for (std::size_t k = 0; k < counts.size(); ++k) counts[k] = value(counts[k], distances[k]);
  } else {
    look_up(counts);
  }
  for (double& count : counts) count = count * scale_ + offset_;
}

}  // namespace fathom
