#include "shade/transfer.h"

#include <algorithm>
#include <cmath>

#include "shade/fast_math.h"

namespace fathom {
namespace {

constexpr int kSteps = 256;
constexpr std::size_t kLast = ColorFit::kQuantiles - 1;
constexpr double kDistanceCap = 1024;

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
  } else if (fitted) {
    scale_ = look.repeats;
  } else {
    const double low = value(fit.counts.front(), std::exp2(fit.log2_distances.back()));
    const double high = value(fit.counts[kLast - 2], std::exp2(fit.log2_distances[2]));
    scale_ = look.repeats / std::max(high - low, 1e-12);
    offset_ -= low * scale_;
  }
}

void TransferCurve::tabulate(const ColorFit& fit) {
  inverse_unit_ = 1 / std::max((fit.counts[kLast / 4] - lowest_) / 2, 0.01);
  std::array<double, ColorFit::kQuantiles> knots = {};
  for (std::size_t k = 0; k <= kLast; ++k) {
    knots[k] = std::log2(1 + std::max(fit.counts[k] - lowest_, 0.0) * inverse_unit_);
  }
  const double top = std::max(knots[kLast - 1], 1.0);
  steps_per_octave_ = static_cast<float>(kSteps / top);
  table_.resize(kSteps + 1);
  std::size_t passed = 1;
  for (int k = 0; k <= kSteps; ++k) {
    const double place = top * k / kSteps;
    while (passed < kLast && knots[passed] < place) ++passed;
    const double within = (place - knots[passed - 1]) / std::max(knots[passed] - knots[passed - 1], 1e-9);
    const double share = (static_cast<double>(passed - 1) + std::min(within, 1.0)) / kLast;
    table_[k] = static_cast<float>(transfer_ == Transfer::kHistogram ? share : (share + place / top) / 2);
  }
}

void TransferCurve::look_up(std::span<double> counts) const {
  for (double& count : counts) {
    const auto above = static_cast<float>((count - lowest_) * inverse_unit_);
    const float place = fast_log2(1 + at_least(above, 0)) * steps_per_octave_;
    const int index = std::min(static_cast<int>(place), kSteps - 1);
    count = mix(table_[index], table_[index + 1], place - static_cast<float>(index));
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
  if (table_.empty()) {
    for (std::size_t k = 0; k < counts.size(); ++k) counts[k] = value(counts[k], distances[k]);
  } else {
    look_up(counts);
  }
  for (double& count : counts) count = count * scale_ + offset_;
}

}  // namespace fathom
