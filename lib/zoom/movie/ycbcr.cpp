// Plain loops, which the compiler vectorises for each instruction set.
#include "zoom/movie/ycbcr.h"

#include <algorithm>
#include <array>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "zoom/movie/ycbcr.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {
namespace video {

constexpr std::size_t kRun = 256;
using Plane = std::array<std::uint16_t, kRun + 1>;
using Planes = std::array<Plane, 3>;

// A row of the BT.709 matrix, and the level of 0, for 8 bits of limited range.
struct Component {
  float red;
  float green;
  float blue;
  float zero;
};
constexpr Component kLuma = {0.2126F * 219, 0.7152F * 219, 0.0722F * 219, 16};
constexpr Component kBlue = {-0.114572F * 224, -0.385428F * 224, 0.5F * 224, 128};
constexpr Component kRed = {0.5F * 224, -0.454153F * 224, -0.045847F * 224, 128};

// Samples of 16 bits lose two, so that sums of four fit.
template <int kBytes>
constexpr float kWhite = kBytes == 1 ? 255 : 16383;

template <int kBytes>
void separate(const std::uint8_t* HWY_RESTRICT rgb, std::size_t size, Planes& out) {
  for (std::size_t x = 0; x < size; ++x) {
    for (std::size_t c = 0; c < 3; ++c) {
      const std::uint8_t* sample = rgb + (3 * x + c) * kBytes;
      out[c][x] = kBytes == 1 ? sample[0] : (sample[0] << 8 | sample[1]) >> 2;
    }
  }
  for (Plane& plane : out) plane[size] = plane[size - 1];
}

template <int kBytes>
void store(const Component& row, const Planes& sums, int terms, std::size_t size,
           std::uint8_t* HWY_RESTRICT out) {
  constexpr float kLevels = kBytes == 1 ? 1 : 4;
  const float scale = kLevels / kWhite<kBytes> / static_cast<float>(terms);
  const Component scaled = {row.red * scale, row.green * scale, row.blue * scale, row.zero * kLevels + 0.5F};
  for (std::size_t x = 0; x < size; ++x) {
    const auto level = static_cast<int>(scaled.red * sums[0][x] + scaled.green * sums[1][x] +
                                        scaled.blue * sums[2][x] + scaled.zero);
    out[kBytes * x] = static_cast<std::uint8_t>(level);
    if (kBytes == 2) out[2 * x + 1] = static_cast<std::uint8_t>(level >> 8);
  }
}

template <int kBytes>
void convert(std::size_t columns, std::size_t width, const RowPair& rows) {
  Planes upper;
  Planes lower;
  Planes sums;
  for (std::size_t left = 0; left < width; left += kRun) {
    const std::size_t size = std::min(kRun, width - left);
    separate<kBytes>(rows.upper + 3 * kBytes * left, size, upper);
    separate<kBytes>(rows.lower + 3 * kBytes * left, size, lower);
    store<kBytes>(kLuma, upper, 1, size, rows.upper_luma + kBytes * left);
    store<kBytes>(kLuma, lower, 1, size, rows.lower_luma + kBytes * left);
    const std::size_t groups = (size + columns - 1) / columns;
    for (std::size_t c = 0; c < 3 && columns == 2; ++c) {
      for (std::size_t x = 0; x < groups; ++x)
        sums[c][x] = upper[c][2 * x] + upper[c][2 * x + 1] + lower[c][2 * x] + lower[c][2 * x + 1];
    }
    const int terms = columns == 2 ? 4 : 1;
    store<kBytes>(kBlue, columns == 2 ? sums : upper, terms, groups, rows.blue + kBytes * left / columns);
    store<kBytes>(kRed, columns == 2 ? sums : upper, terms, groups, rows.red + kBytes * left / columns);
  }
}

}  // namespace video

void convert_rows(PixelFormat format, std::size_t width, const RowPair& rows) {
  (format.bits == 8 ? video::convert<1> : video::convert<2>)(format.chroma_columns, width, rows);
}

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fathom {

HWY_EXPORT(convert_rows);

void to_ycbcr(PixelFormat format, std::size_t width, const RowPair& rows) {
  HWY_DYNAMIC_DISPATCH(convert_rows)(format, width, rows);
}

}  // namespace fathom
#endif
