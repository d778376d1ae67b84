// Julia morphing in doubles. Zooming towards a nucleus at w shows, on the way, the pattern that lay round it
// with each point u moved to the roots of u - w. So a shape is known before any deep orbit is computed.
#pragma once

#include <cstdint>
#include <vector>

#include "number/complex.h"

namespace fathom {

/// The nuclei at which a pattern branches. They outline it, and its next morphing goes towards one.
class MorphShape {
 public:
  struct Node {
    Complex place;
    std::int64_t period = 0;
  };

  /// The embedded Julia set of the parameter `c`, scaled by `scale`. Its centre has that period, and each
  /// iteration of its own is `step` steps long.
  MorphShape(int power, Complex c, Complex scale, std::int64_t period, std::int64_t step);

  /// In order of period, so the centre is first.
  const std::vector<Node>& nodes() const { return nodes_; }
  /// The distance from a node to the nearest that has no higher a period.
  double room_of(const Node& node) const;
  /// Goes towards `target`, whose nucleus was found at `found`.
  void morph(const Node& target, const Node& found);

  /// The direction in which the pattern is longest, and how far it reaches along and across that.
  struct Extent {
    Complex axis;
    double along = 0;
    double across = 0;
  };
  Extent extent() const;

 private:
  void replace_by_roots(Complex origin, std::int64_t centre_period, std::int64_t added_period);

  int power_;
  std::vector<Node> nodes_;
};

}  // namespace fathom
