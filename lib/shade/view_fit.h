#pragma once

#include <algorithm>

#include "shade/fit.h"

namespace fathom {

class ZoomFit;

/// How near a view's samples are to the set.
struct Density {
  explicit Density(const ColorFit& fit);

  /// From there to `far`, but enough for a gentle slope.
  float octaves_from(float log2_distance) const { return std::max(far - log2_distance, 4.0F); }

  float share_near = 0;  ///< Of samples within a pixel of it.
  float nearest;         ///< These three are log2 of distances in pixels, with the extremes left out.
  float near;
  float far;
  /// Rises to 1 where counts are huge and nearly every sample is far nearer to the set than a pixel.
  /// Distances are then noise, and so are all but the broadest changes of the count.
  float dust;
};

/// All that a look is fitted to.
struct ViewFit {
  const ColorFit& fit;
  int width = 1;
  int height = 1;
  const ZoomFit* zoom = nullptr;  ///< If set, counts are fitted to it, and not to this view alone.
  Density density = Density(fit);
};

}  // namespace fathom
