#include "zoom/strip_pyramid.h"

#include <algorithm>

namespace fathom {
namespace {

constexpr Texel kOnes = 1 | Texel{1} << kTexelField | Texel{1} << 2 * kTexelField;

Texel quantize(float linear) {
  return std::clamp(static_cast<int>(linear * (2 * kTexelMax) + 1) / 2, 0, kTexelMax);
}

}  // namespace

StripPyramid::StripPyramid(const StripLayout& layout) : layout_(layout), levels_(layout.levels) {
  allocate(0);
}

void StripPyramid::allocate(int level) {
  const StripLayout layout = layout_.halved(level);
  levels_[level].resize(column(layout.width - 1 + kSlab, layout.height));
}

template <class TexelAt>
void StripPyramid::fill_row(int level, int y, const TexelAt& texel_at) {
  const StripLayout layout = layout_.halved(level);
  for (int left = 0; left < layout.width; left += kSlab) {
    Texel* out = &levels_[level][y * kStride + column(left, layout.height)];
    const int size = std::min(kSlab, layout.width - left);
    for (int x = 0; x < size; ++x) out[x] = texel_at(left + x);
    out[size] = texel_at(left + size < layout.width ? left + size : 0);
  }
}

void StripPyramid::set_rows(int top, int rows, const Colors& colors) {
  for (int y = 0; y < rows; ++y) {
    const std::size_t first = static_cast<std::size_t>(y) * layout_.width;
    fill_row(0, top + y, [&](int x) {
      return quantize(colors[0][first + x]) | quantize(colors[1][first + x]) << kTexelField |
             quantize(colors[2][first + x]) << 2 * kTexelField;
    });
  }
}

void StripPyramid::reduce(int first, int last) {
  for (int level = 1; level <= last; ++level) {
    const int height = layout_.height >> level;
    allocate(level);
    for (int y = 0; y < height; ++y) {
      const Texel* finer = row(level - 1, 2 * y);
      fill_row(level, y, [&](int x) {
        const Texel* corner = finer + column(2 * x, 2 * height);
        const Texel sum = corner[0] + corner[1] + corner[kStride] + corner[kStride + 1];
        return (sum + 2 * kOnes) >> 2 & kTexelMax * kOnes;
      });
    }
    if (level - 1 < first) levels_[level - 1] = std::vector<Texel>();
  }
}

}  // namespace fathom
