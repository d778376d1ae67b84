#include "shade/colors.h"

#include <algorithm>
#include <cmath>

namespace fathom {
namespace {

// The table is indexed by the square root of the linear value, in which the sRGB curve is nearly straight.
constexpr int kCurveSteps = 4096;

// Each entry includes the half that makes truncation round.
std::array<float, kCurveSteps + 2> tabulate() {
  std::array<float, kCurveSteps + 2> table = {};
  for (int k = 0; k < kCurveSteps + 2; ++k) {
    const double root = std::min(1.0, static_cast<double>(k) / kCurveSteps);
    table[k] = static_cast<float>(0.5 + 65535 * srgb_from_linear(root * root));
  }
  return table;
}

}  // namespace

void to_srgb16(const Colors& colors, std::size_t first, int width, std::uint8_t* out) {
  static const auto kTable = tabulate();
  for (std::size_t k = first; k < first + width; ++k) {
    for (const auto& plane : colors) {
      const float place = plane[k] > 0 ? std::sqrt(std::min(plane[k], 1.0F)) * kCurveSteps : 0;
      const int index = static_cast<int>(place);
      const float amount = place - static_cast<float>(index);
      const auto value = static_cast<int>(kTable[index] + (kTable[index + 1] - kTable[index]) * amount);
      *out++ = value >> 8;
      *out++ = value & 0xff;
    }
  }
}

}  // namespace fathom
