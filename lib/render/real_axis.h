#pragma once

#include <span>
#include <vector>

#include "kernel/trace.h"

namespace fathom {

/// The real axis from -2 to 1/4 lies in the Mandelbrot set, but most of its orbits are chaotic, so a row
/// of pixels that is exactly on it would run to the iteration limit, however high.
class RealAxis {
 public:
  RealAxis(const Location& location, const Scene& scene);

  /// Marks the sites on it as inside, and removes them.
  void settle(std::vector<Site>& sites, Samples& out) const;

 private:
  // Its ends as values of u. It is empty unless the formula is z^2 + c and the centre is real.
  double low_ = 1;
  double high_ = 0;
};

}  // namespace fathom
