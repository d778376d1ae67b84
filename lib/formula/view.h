#pragma once

#include "fathom/location.h"
#include "number/linear.h"

namespace fathom {

/// How the screen lies in the plane. Screen offsets are in pixels from the centre, with y up.
struct View {
  /// Pixels are `pixel_size` apart before the transform, and reach `screen_radius` from the centre.
  View(const Transform& transform, HdrFloat pixel_size, double screen_radius);
  /// A location's flat image.
  explicit View(const Location& location);

  /// From a screen offset to an offset in the plane.
  Linear to_plane() const { return shape * spacing; }

  Linear shape;       ///< The transform, scaled so that its smaller singular value is 1.
  HdrFloat spacing;   ///< The least distance in the plane between two points one pixel apart.
  double radius = 0;  ///< In pixels.
};

}  // namespace fathom
