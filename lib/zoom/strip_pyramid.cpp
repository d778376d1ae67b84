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
  levels_[0].resize(stride(0) * layout.height);
}

template <class TexelAt>
void StripPyramid::fill_row(int level, int y, const TexelAt& texel_at) {
  const int width = layout_.width >> level;
  Texel* out = &levels_[level][stride(level) * y];
  for (int x = 0; x < width; ++x) out[x + 1] = texel_at(x);
  out[0] = out[width];
  out[width + 1] = out[1];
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
    levels_[level].resize(stride(level) * height);
    for (int y = 0; y < height; ++y) {
      const Texel* upper = row(level - 1, 2 * y) + 1;
      const Texel* lower = row(level - 1, 2 * y + 1) + 1;
      fill_row(level, y, [&](int x) {
        const Texel sum = upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1];
        return (sum + 2 * kOnes) >> 2 & kTexelMax * kOnes;
      });
    }
    if (level - 1 < first) levels_[level - 1] = std::vector<Texel>();
  }
}

}  // namespace fathom
