#pragma once

#include <span>
#include <vector>

#include "look/look.h"
#include "shade/fit.h"

namespace fathom {

/// One transfer from counts to trips round the palette for a whole zoom, so that each place keeps its
/// colour. At each count the curve rises as the views' own curves do, each weighted by how much of that
/// view has the count. It meets the last view's curve at that view's median.
class CountCurve {
 public:
  /// Whether the look colours by counts in a way that depends on the view.
  static bool is_needed(const Look& look);

  CountCurve(const Look& look, std::span<const ColorFit> views, const ColorFit& last);

  /// Turns smooth counts into trips, in place.
  void apply(std::span<double> counts) const;

 private:
  // It is straight between these knots, and beyond them.
  std::vector<double> counts_;
  std::vector<double> trips_;
  std::vector<double> slopes_;
};

}  // namespace fathom
