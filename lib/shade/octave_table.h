#pragma once

#include <vector>

#include "look/look.h"
#include "shade/fit.h"

namespace fathom {

/// A function of the smooth count s, tabulated over the octaves log2(1 + |s - lowest| / unit), which are
/// negative below `lowest`. They give as much detail near a view's lowest count at 1e15 as at 100.
struct OctaveTable {
  /// Empty, with the octaves of a view that has these quantiles.
  static OctaveTable around(const ColorFit& fit, const ColorFit::Quantiles& counts);

  double octaves_of(double count) const;

  double lowest = 0;
  double unit = 1;
  float first_octave = 0;
  float steps_per_octave = 1;
  float rise_per_octave = 0;       ///< Added to the values, and goes on beyond them.
  std::vector<float> values = {};  ///< The last is only there to be blended with.
};

/// Transfer::kFit or Transfer::kHistogram for a view, times `scale`.
OctaveTable fitted_table(Transfer transfer, const ColorFit& fit, double scale);

}  // namespace fathom
