#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <vector>

#include "io/output_file.h"
#include "shade/colors.h"

namespace fathom {

/// Y'CbCr 4:2:0 in planes: the BT.709 matrix, limited range, and chroma centred between its four pixels.
class VideoFrame {
 public:
  VideoFrame(int width, int height);

  /// `top` is even, and so is `rows` unless they end the image. Threads may set different rows at once.
  void set_rows(int top, int rows, const Colors& colors);
  /// Throws an Error unless the file is a PNG of this size.
  void read_png(const std::filesystem::path& path);

  Bytes bytes() const { return std::as_bytes(std::span(planes_)); }

 private:
  /// Sets rows `y` and `y` + 1 from sRGB bytes. A last odd row is passed twice.
  void set_row_pair(int y, const std::uint8_t* upper, const std::uint8_t* lower);

  std::size_t width_;
  std::size_t height_;
  std::size_t chroma_width_;
  std::size_t chroma_size_;
  std::vector<std::uint8_t> planes_;
};

}  // namespace fathom
