#include "shade/view_fit.h"

#include <algorithm>
#include <cmath>

namespace fathom {

Density::Density(const ColorFit& fit) {
  const auto quantile = [&](double share) {
    return static_cast<float>(fit.log2_distances[std::lround(share * kLastQuantile)]);
  };
  for (const double log2_distance : fit.log2_distances) {
    share_near += std::clamp(static_cast<float>(-log2_distance / 2), 0.0F, 1.0F) / ColorFit::kQuantiles;
  }
  nearest = std::min(quantile(0.05), -8.0F);
  near = std::min(quantile(0.25), -1.0F);
  far = quantile(0.85);
  const auto rise = [](double x, double from, double to) {
    return std::clamp((x - from) / (to - from), 0.0, 1.0);
  };
  dust = static_cast<float>(rise(far, -6, -9.5) * rise(fit.counts[kLastQuantile / 2], 5e6, 5e7));
}

}  // namespace fathom
