#include "zoom/movie/video_frame.h"

#include <fmt/core.h>

#include "fathom/error.h"
#include "io/png_reader.h"
#include "zoom/movie/ycbcr.h"

namespace fathom {

VideoFrame::VideoFrame(int width, int height, PixelFormat format)
    : width_(width),
      height_(height),
      format_(format),
      sample_bytes_(format.bits > 8 ? 2 : 1),
      chroma_width_((width_ + format.chroma_columns - 1) / format.chroma_columns),
      chroma_size_(chroma_width_ * ((height_ + format.chroma_rows - 1) / format.chroma_rows)),
      planes_((width_ * height_ + 2 * chroma_size_) * sample_bytes_) {}

void VideoFrame::set_row_pair(std::size_t y, const std::uint8_t* upper, const std::uint8_t* lower) {
  const auto at = [this](std::size_t sample) { return &planes_[sample * sample_bytes_]; };
  const std::size_t blue = width_ * height_ + y / format_.chroma_rows * chroma_width_;
  to_ycbcr(format_, width_,
           {upper, lower, at(y * width_), at((lower == upper ? y : y + 1) * width_), at(blue),
            at(blue + chroma_size_)});
}

void VideoFrame::set_rows(int top, int rows, const Colors& colors) {
  std::vector<std::uint8_t> pair(2 * row_bytes());
  const auto encoded = [&](int y, std::uint8_t* out) {
    const auto width = static_cast<int>(width_);
    sample_bytes_ == 1 ? to_srgb8(colors, y * width_, width, top + y, out)
                       : to_srgb16(colors, y * width_, width, out);
    return out;
  };
  for (int y = 0; y < rows; y += format_.chroma_rows) {
    const std::uint8_t* upper = encoded(y, pair.data());
    set_row_pair(top + y, upper,
                 format_.chroma_rows == 2 && y + 1 < rows ? encoded(y + 1, &pair[row_bytes()]) : upper);
  }
}

void VideoFrame::read_png(const std::filesystem::path& path) {
  const std::vector<std::uint8_t> rgb = read_png_pixels(InputFile(path), 8 * static_cast<int>(sample_bytes_));
  if (rgb.size() != height_ * row_bytes())
    throw Error(fmt::format("{}: it does not have the movie's size", path.string()));
  for (std::size_t y = 0; y < height_; y += format_.chroma_rows) {
    const bool pair = format_.chroma_rows == 2 && y + 1 < height_;
    set_row_pair(y, &rgb[y * row_bytes()], &rgb[(pair ? y + 1 : y) * row_bytes()]);
  }
}

}  // namespace fathom
