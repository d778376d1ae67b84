#pragma once

#include <functional>

#include "render/frame.h"
#include "shade/zoom_fit.h"

namespace fathom {

struct PaintOptions {
  /// With several samples, take them all in every pixel, not only where they are needed.
  bool uniform_samples = false;
  /// The frame's own. In an exponential map, light falls as it does on the flat view.
  Projection projection = Projection::kFlat;
  /// The size of the flat frames that a strip is for. Each ring is then shaded as it would be at their top
  /// edge. With 0, a texel counts as a pixel.
  int flat_width = 0;
  int flat_height = 0;
  /// Asked for each row of a strip, from any thread. A flat view, and what a raw file stores, have the fit of
  /// the middle row. When empty, colours are fitted to Frame::survey().
  std::function<ColorFit(int row)> fit = {};
  /// If set, counts are fitted to a whole zoom.
  const ZoomFit* zoom_fit = nullptr;
  /// Unless empty, it may change the samples of each band between colouring and storing them.
  std::function<void(Samples&)> before_storing = {};
};

}  // namespace fathom
