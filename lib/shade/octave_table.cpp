#include "shade/octave_table.h"

#include <algorithm>
#include <cmath>

namespace fathom {
namespace {

// A survey's noise would put kinks in the curve, which the eye sees as rings.
void smooth(ColorFit::Quantiles& knots) {
  for (int pass = 0; pass < 3; ++pass) {
    const ColorFit::Quantiles old = knots;
    for (std::size_t k = 1; k + 1 < kLastQuantile; ++k) knots[k] = (old[k - 1] + 2 * old[k] + old[k + 1]) / 4;
  }
}

}  // namespace

OctaveTable OctaveTable::around(const ColorFit& fit, const ColorFit::Quantiles& counts) {
  const double lowest = fit.counts.front();
  return {.lowest = lowest, .unit = std::max(counts[kLastQuantile / 2] - lowest, ColorFit::kLeastSpan)};
}

double OctaveTable::octaves_of(double count) const {
  return std::copysign(std::log2(1 + std::abs(count - lowest) / unit), count - lowest);
}

// The fitted curve is half histogram, which spends colours where most of the detail is, and half logarithm,
// which keeps them moving through the few that are far deeper.
OctaveTable fitted_table(Transfer transfer, const ColorFit& fit, double scale) {
  constexpr int kSteps = 1024;
  const double histogram = transfer == Transfer::kHistogram ? 1 : 0.5;
  const ColorFit::Quantiles& counts = transfer == Transfer::kHistogram ? fit.counts : fit.detail_counts;
  OctaveTable table = OctaveTable::around(fit, counts);
  ColorFit::Quantiles knots = {};
  for (std::size_t k = 0; k <= kLastQuantile; ++k) knots[k] = std::max(table.octaves_of(counts[k]), 0.0);
  table.rise_per_octave =
      static_cast<float>(scale * (1 - histogram) / std::max(knots[kLastQuantile - 2], 1.0));
  if (transfer == Transfer::kFit) smooth(knots);

  const double top = std::max(knots[kLastQuantile], 1.0);
  table.steps_per_octave = static_cast<float>(kSteps / top);
  table.values.resize(kSteps + 2);
  std::size_t next = 1;
  for (std::size_t k = 0; k < table.values.size(); ++k) {
    const double octaves = top * static_cast<double>(k) / kSteps;
    while (next < kLastQuantile && knots[next] < octaves) ++next;
    const double within = (octaves - knots[next - 1]) / std::max(knots[next] - knots[next - 1], 1e-9);
    const double share = (static_cast<double>(next - 1) + std::min(within, 1.0)) / kLastQuantile;
    table.values[k] = static_cast<float>(scale * histogram * share);
  }
  return table;
}

}  // namespace fathom
