#pragma once

#include <string>

#include "fathom/location.h"

namespace fathom {

/// Doublings of zoom past the location's own, so negative on the way in. The extra bits keep a frame's
/// zoom right to 15 digits.
using Depth = long double;

struct Motion {
  std::string from_zoom = "1";
  int frames = 1;
  bool ease = false;  ///< Gathers speed over the first tenth of the frames, and loses it over the last.
  double turn = 0;    ///< Degrees that the view turns on its way to the location's own rotation.
};

/// The views of a zoom that ends at a location.
class ZoomPath {
 public:
  ZoomPath(Location end, Motion motion);

  const Location& end() const { return end_; }
  const Motion& motion() const { return motion_; }
  Depth shallowest() const { return start_ < 0 ? start_ : 0; }
  Depth deepest() const { return start_ < 0 ? 0 : start_; }
  Depth doublings() const { return deepest() - shallowest(); }

  Depth depth(int frame) const { return start_ * remaining(frame); }
  /// Degrees to add to the location's rotation.
  double rotation(int frame) const;

  Location view(int frame) const;
  /// The location with only its zoom changed.
  Location view_at(Depth depth) const;

 private:
  /// The share of the way that is still to go.
  Depth remaining(int frame) const;

  Location end_;
  Motion motion_;
  Depth end_log10_;
  Depth start_;
};

}  // namespace fathom
