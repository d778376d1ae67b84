// Many steps at once: d' = A d + B e + Q d^2 + P d e + S e^2. With a Jacobian, A and B are matrices and
// there are no other terms.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "number/linear.h"

namespace fathom::maps {

/// The measure by_offset |d| + by_c |e| of how far a pixel strays.
struct Strain {
  HdrFloat by_offset;
  HdrFloat by_c;
};

struct Jump {
  Linear a = {};
  Linear b = {};
  HdrComplex q = {};
  HdrComplex p = {};
  HdrComplex s = {};
  Strain bend = {};   ///< It must be below epsilon...
  Strain edge = {};   ///< ...and this one below 1/2, for creases and for leaving the reference.
  double stripe = 0;  ///< What it adds to the stripe average.

  /// The largest |d| that it holds for, if any.
  HdrFloat radius(double epsilon, HdrFloat largest_e) const;
};

/// A jump over rows [begin, end): its left child, the step of row `middle`, and its right child. A leaf has
/// no middle, and a child of one row or none is left out.
struct Branch {
  Jump jump;
  std::int32_t begin = 0;
  std::int32_t end = 0;
  std::int32_t middle = -1;
  std::int32_t left = -1;
  std::int32_t right = -1;
};

/// The tree over single steps, with its root last. It is cut where jumps fail first.
std::vector<Branch> build_tree(std::span<const Jump> steps, bool jacobian);

}  // namespace fathom::maps
