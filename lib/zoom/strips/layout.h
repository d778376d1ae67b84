// An exponential map is cut into strips, one for each doubling. Strip s is the exponential projection of
// the view at depth s, so the radius that is half the image's height at depth d lies at d on the map.
#pragma once

#include "zoom/motion/path.h"

namespace fathom {

struct StripLayout {
  /// Strips whose texels are smaller than the pixels of such an image, except near its corners.
  static StripLayout for_image(int width, int height);

  /// The distance from the image's centre, in pixels, at which a texel is one pixel wide.
  double unit_radius() const;
  StripLayout scaled(double factor) const;

  bool operator==(const StripLayout&) const = default;

  int width = 0;
  int height = 0;
};

/// Both ends are included.
struct StripRange {
  int count() const { return last - first + 1; }

  int first = 0;
  int last = 0;
};

/// Nothing nearer to the zoom's centre than this many pixels is looked up.
constexpr double kInnerRadius = 0.5;

/// From the zoom's centre to the frame's farthest corner, in pixels.
double corner_radius(int width, int height, const Pose& pose);
/// Where on the map that corner lies.
Depth corner_depth(const Location& frame, const Pose& pose);
/// The least of that over all frames.
Depth outermost_depth(const ZoomPath& path);

/// The strips that reach from the corners of the widest view to the middle pixel of the deepest.
StripRange strips_for(const ZoomPath& path);

/// The location to render with Projection::kExponential.
Location strip_view(const ZoomPath& path, const StripLayout& layout, int strip);

}  // namespace fathom
