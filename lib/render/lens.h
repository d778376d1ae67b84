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

  /// An offset has a part from its column and a part from its row, which a tile works out only once.
  Complex column_part(double x) const;
  double row_part(double y) const;
  Complex screen_offset(Complex column, double row) const {
    return is_flat() ? Complex{column.re, row} : column * row;
  }
  Complex screen_offset(ImagePoint point) const {
    return screen_offset(column_part(point.x), row_part(point.y));
  }

  /// The longer side on the screen of an exponential map's texels at y.
  double spacing(double y) const { return row_part(y) * std::max(per_column_, per_row_); }
  /// Takes the distances of an exponential map's sample, at that screen offset, from the screen to the strip.
  void unroll(Complex outward, Samples& samples, std::size_t index) const;
  /// The same for `size` samples of the row at y, but to the units of FrameOptions::units_per_radius.
  void rescale(double y, double units_per_radius, Samples& samples, std::size_t first,
               std::size_t size) const;

 private:
  Projection projection_;
  double width_;
  double height_;
  double per_column_;  // The sides of a strip's texel, over its radius.
  double per_row_;
  double inner_radius_;  // Of a strip, in pixels of the screen: where its finest texels are one apart.
  View view_;
};

}  // namespace fathom
