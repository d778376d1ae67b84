#pragma once

#include "picture/stored_image.h"

namespace fathom {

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
  std::int64_t count_shift_;
  bool y_points_up_ = false;
  ColorFit fit_;
};

}  // namespace fathom
