#include "zoom/video_frame.h"

#include <fmt/core.h>
#include <png.h>

#include <array>
#include <memory>

#include "fathom/error.h"

namespace fathom {
namespace {

using Rgb = std::array<int, 3>;

// The rows of the BT.709 matrix, from 255 levels to 219 and 224, times 2^16.
constexpr Rgb kLuma = {11966, 40254, 4064};
constexpr Rgb kBlueDifference = {-6596, -22188, 28784};
constexpr Rgb kRedDifference = {28784, -26145, -2639};

std::uint8_t apply(const Rgb& row, const Rgb& color, int offset, int shift) {
  const int sum = row[0] * color[0] + row[1] * color[1] + row[2] * color[2];
  return static_cast<std::uint8_t>((sum + ((2 * offset + 1) << (shift - 1))) >> shift);
}

void set_luma(const std::uint8_t* rgb, std::size_t width, std::uint8_t* out) {
  for (std::size_t x = 0; x < width; ++x)
    out[x] = apply(kLuma, {rgb[3 * x], rgb[3 * x + 1], rgb[3 * x + 2]}, 16, 16);
}

}  // namespace

VideoFrame::VideoFrame(int width, int height)
    : width_(width),
      height_(height),
      chroma_width_((width_ + 1) / 2),
      chroma_size_(chroma_width_ * ((height_ + 1) / 2)),
      planes_(width_ * height_ + 2 * chroma_size_) {}

void VideoFrame::set_row_pair(int y, const std::uint8_t* upper, const std::uint8_t* lower) {
  set_luma(upper, width_, &planes_[y * width_]);
  if (lower != upper) set_luma(lower, width_, &planes_[(y + 1) * width_]);

  std::uint8_t* blue = &planes_[width_ * height_ + y / 2 * chroma_width_];
  std::uint8_t* red = blue + chroma_size_;
  const auto set_chroma = [=](std::size_t x, std::size_t left, std::size_t right) {
    Rgb sum;
    for (int i = 0; i < 3; ++i)
      sum[i] = upper[left + i] + upper[right + i] + lower[left + i] + lower[right + i];
    blue[x] = apply(kBlueDifference, sum, 128, 18);
    red[x] = apply(kRedDifference, sum, 128, 18);
  };
  const std::size_t pairs = width_ / 2;
  for (std::size_t x = 0; x < pairs; ++x) set_chroma(x, 6 * x, 6 * x + 3);
  if (width_ % 2 != 0) set_chroma(pairs, 6 * pairs, 6 * pairs);
}

void VideoFrame::set_rows(int top, int rows, const Colors& colors) {
  std::vector<std::uint8_t> pair(6 * width_);
  for (int y = 0; y < rows; y += 2) {
    std::uint8_t* upper = pair.data();
    std::uint8_t* lower = y + 1 < rows ? upper + 3 * width_ : upper;
    to_srgb8(colors, y * width_, static_cast<int>(width_), top + y, upper);
    if (lower != upper) to_srgb8(colors, (y + 1) * width_, static_cast<int>(width_), top + y + 1, lower);
    set_row_pair(top + y, upper, lower);
  }
}

void VideoFrame::read_png(const std::filesystem::path& path) {
  png_image image = {};
  image.version = PNG_IMAGE_VERSION;
  const std::unique_ptr<png_image, void (*)(png_image*)> closer(&image, png_image_free);
  const auto fail = [&](const char* cause) { throw Error(fmt::format("{}: {}", path.string(), cause)); };
  if (png_image_begin_read_from_file(&image, path.c_str()) == 0) fail(image.message);
  if (image.width != width_ || image.height != height_) fail("it does not have the movie's size");
  image.format = PNG_FORMAT_RGB;
  image.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
  const std::size_t stride = 3 * width_;
  std::vector<std::uint8_t> rgb(stride * height_);
  if (png_image_finish_read(&image, nullptr, rgb.data(), 0, nullptr) == 0) fail(image.message);
  for (std::size_t y = 0; y < height_; y += 2) {
    set_row_pair(static_cast<int>(y), &rgb[y * stride], &rgb[(y + 1 < height_ ? y + 1 : y) * stride]);
  }
}

}  // namespace fathom
