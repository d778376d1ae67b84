#pragma once

#include "picture/stored_image.h"

namespace fathom {

/// Sets the distance vectors of whole rows from their counts, for a file that has none.
void estimate_distances(std::size_t width, Samples& samples);

/// The samples of a raw EXR from any program, brought to our conventions. Thread-safe.
class RawSource {
 public:
  /// Throws an InputError if the image, which must outlive the source, has no raw channels.
  explicit RawSource(const StoredImage& image);

  /// The stored one, or one fitted to rows spread over the image.
  const ColorFit& fit() const { return fit_; }
  void read(int top, int rows, Samples& out);

 private:
  void survey();

  const StoredImage& image_;
  RowReader reader_;
  bool y_points_up_ = false;
  ColorFit fit_;
};

}  // namespace fathom
