#include "shade/colors.h"

#include <algorithm>
#include <cmath>

#include "shade/fast_math.h"

namespace fathom {
namespace {

// Tables are indexed by the square root of the linear value, in which the sRGB curve is nearly straight.
constexpr int kSteps = 4096;

// Each entry includes the half that makes truncation round.
template <typename Entry>
std::array<Entry, kSteps + 2> tabulate(double white) {
  constexpr double kHalf = 0.5;
  std::array<Entry, kSteps + 2> table = {};
  for (int k = 0; k < kSteps + 2; ++k) {
    const double root = std::min(1.0, static_cast<double>(k) / kSteps);
    table[k] = static_cast<Entry>(kHalf + white * srgb_from_linear(root * root));
  }
  return table;
}

float table_place(float linear) { return std::sqrt(saturate(linear)) * kSteps; }

// An 8x8 Bayer matrix, in 256ths of a level. It stops short of 0 and 1 so that, for all the table's
// rounding, a colour that is exactly a byte stays that byte.
constexpr int dither(int x, int y) {
  int rank = 0;
  for (int bit = 0; bit < 3; ++bit) rank = rank << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
  return 18 + rank * 7 / 2;
}

}  // namespace

double srgb_from_linear(double linear) {
  return linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

double linear_from_srgb(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

void to_srgb8(const Colors& colors, std::size_t first, int width, int y, std::uint8_t* out) {
  static const auto kTable = tabulate<std::uint16_t>(255 * 256);
  constexpr int kRun = 256;
  std::array<int, 8> noise = {};
  for (int x = 0; x < 8; ++x) noise[x] = dither(x, y);
  std::array<int, kRun> index = {};
  for (int start = 0; start < width; start += kRun) {
    const int size = std::min(kRun, width - start);
    for (std::size_t c = 0; c < 3; ++c) {
      const float* linear = &colors[c][first + start];
      for (int k = 0; k < size; ++k) index[k] = static_cast<int>(2 * table_place(linear[k]) + 1) / 2;
      std::uint8_t* bytes = out + std::size_t{3} * start + c;
      for (int k = 0; k < size; ++k, bytes += 3) *bytes = (kTable[index[k]] + noise[k & 7]) >> 8;
    }
  }
}

void to_srgb16(const Colors& colors, std::size_t first, int width, std::uint8_t* out) {
  static const auto kTable = tabulate<float>(65535);
  for (std::size_t k = first; k < first + width; ++k) {
    for (const auto& plane : colors) {
      const float place = table_place(plane[k]);
      const int index = static_cast<int>(place);
      const auto value =
          static_cast<int>(mix(kTable[index], kTable[index + 1], place - static_cast<float>(index)));
      *out++ = value >> 8;
      *out++ = value & 0xff;
    }
  }
}

}  // namespace fathom
