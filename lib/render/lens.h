#pragma once

#include "formula/view.h"
#include "render/frame.h"

namespace fathom {

/// From points of the image to offsets on the screen of a View.
class Lens {
 public:
  Lens(const Location& location, Projection projection);

  const View& view() const { return view_; }
  bool is_flat() const { return projection_ == Projection::kFlat; }

  Complex screen_offset(ImagePoint point) const {
    return is_flat() ? Complex{point.x - width_ / 2, height_ / 2 - point.y} : on_strip(point);
  }

  /// Takes the distances of a sample at `point` of an exponential map from the screen to the strip.
  void unroll(ImagePoint point, Samples& samples, std::size_t index) const;

 private:
  Complex on_strip(ImagePoint point) const;

  Projection projection_;
  double width_;
  double height_;
  double inner_radius_;  // Of a strip, in pixels of the screen: where its finest texels are one apart.
  View view_;
};

}  // namespace fathom
