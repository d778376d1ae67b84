#pragma once

#include <cstddef>

#include "fathom/samples.h"
#include "look/look.h"
#include "shade/colors.h"
#include "shade/fit.h"
#include "shade/gradient.h"
#include "shade/transfer.h"

namespace fathom {

/// A look as a pure function from one sample to its colour.
class Shader {
 public:
  /// For an image of this size. `look` must outlive the shader.
  Shader(const Look& look, const ColorFit& fit, int width, int height);

  void refit(const ColorFit& fit);

  /// Sets `size` colours from index `first` to those of the samples there. An effect is left out if
  /// the array that it reads is empty. Thread-safe.
  void shade(const Samples& samples, std::size_t first, std::size_t size, Colors& colors) const;

 private:
  struct Run;

  void pick_colors(Run& run) const;
  void draw_patterns(Run& run) const;
  void light(Run& run) const;
  void draw_filaments(Run& run) const;
  void shade_slopes(Run& run) const;
  void fill_interior(Run& run) const;

  const Look& look_;
  int width_;
  int height_;
  Gradient gradient_;
  TransferCurve transfer_;
};

}  // namespace fathom
