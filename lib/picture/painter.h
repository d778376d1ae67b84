#pragma once

#include <complex>
#include <span>
#include <vector>

#include "picture/bands.h"
#include "picture/paint_options.h"
#include "shade/shader.h"

namespace fathom {

/// Shades samples where they lie in an image, whose fit may change from row to row and whose projection
/// may turn the normals. Thread-safe. Its arguments must outlive it.
class Painter {
 public:
  /// `fit` holds for every row unless the options give those of a strip their own.
  Painter(const Location& location, const PaintOptions& options, const ColorFit& fit);

  /// Colours a band's pixel centres, in parallel.
  void shade(Band& band) const;
  /// Colours the samples of `points`, which are in order of their rows. It may change `samples`.
  void shade(std::span<const ImagePoint> points, Samples& samples, Colors& colors) const;

 private:
  void shade_row(Band& band, int row) const;
  void turn_to_screen(std::span<const ImagePoint> points, Samples& samples) const;

  const Location& location_;
  const PaintOptions& options_;
  Shader shader_;
  // For a strip: the pixels to a texel, and each column's outward direction at that length.
  float texel_size_ = 1;
  std::vector<std::complex<float>> outward_;
};

}  // namespace fathom
