#pragma once

#include <span>
#include <vector>

#include "look/look.h"
#include "shade/fit.h"

namespace fathom {

/// A look's transfer, cycle and offset, fitted to a view.
class TransferCurve {
 public:
  TransferCurve(const Look& look, const ColorFit& fit, int image_width);

  /// Turns smooth counts into trips round the palette, in place. Doubles hold counts far beyond 2^24.
  void apply(std::span<double> counts, const float* distances) const;

 private:
  void tabulate(const ColorFit& fit);
  void look_up(std::span<double> counts) const;
  double value(double count, double distance) const;

  Transfer transfer_;
  double count_offset_;
  double distance_scale_;
  double lowest_;
  double range_;
  double scale_ = 1;
  double offset_;
  // The fitted transfers work on octaves, log2(1 + (count - lowest) / unit).
  double inverse_unit_ = 1;
  float steps_per_octave_ = 1;
  float rise_per_octave_ = 0;
  std::vector<float> shares_;
};

}  // namespace fathom
