#pragma once

#include <cstddef>

#include "fathom/samples.h"
#include "look/look.h"
#include "shade/colors.h"
#include "shade/fit.h"
#include "shade/gradient.h"
#include "shade/lighting.h"
#include "shade/run.h"
#include "shade/transfer.h"

namespace fathom {

/// A look as a pure function from one sample to its colour.
class Shader {
 public:
  /// For an image of this size. `look` must outlive the shader.
  Shader(const Look& look, const ColorFit& fit, int width, int height);

  void refit(const ColorFit& fit);
  /// Puts `transfer` in place of the look's, whatever the fit.
  void replace_transfer(CountTransfer transfer) { replacement_ = std::move(transfer); }

  /// Sets `size` colours from index `first` to those of the samples there. An effect is left out if
  /// the array that it reads is empty. Thread-safe.
  void shade(const Samples& samples, std::size_t first, std::size_t size, Colors& colors) const;

 private:
  void pick_colors(Run& run) const;
  void draw_patterns(Run& run) const;
  void lay_ground(Run& run) const;
  void draw_filaments(Run& run) const;
  void fill_interior(Run& run) const;

  // How near the view's samples are to the set.
  struct Density {
    explicit Density(const ColorFit& fit);

    float share_near;  // Of samples within a pixel of it.
    float nearest;     // These three are log2 of distances, with the extremes left out.
    float near;
    float far;
  };

  const Look& look_;
  int width_;
  int height_;
  Gradient gradient_;
  Lighting lighting_;
  TransferCurve transfer_;
  CountTransfer replacement_;
  Density density_;
  Linear ground_;
  Linear ink_;
  Linear interior_;
  Linear glow_;
};

}  // namespace fathom
