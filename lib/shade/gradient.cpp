#include "shade/gradient.h"

#include <cmath>
#include <numbers>

#include "look/color_space.h"

namespace fathom {
namespace {

Triple to_blend_space(Color color, Blend blend) {
  if (blend == Blend::kOklab) return oklab_from_linear(linear_of(color));
  return {color.r / 255.0, color.g / 255.0, color.b / 255.0};
}

Gradient::Entry to_entry(Triple color, Blend blend, Gradient::Space space) {
  const bool linear = blend == Blend::kOklab;
  if (linear) color = linear_from_oklab(color);
  if (linear != (space == Gradient::Space::kLinear)) {
    for (double& value : color) value = linear ? srgb_from_linear(value) : linear_from_srgb(value);
  }
  return {static_cast<float>(color[0]), static_cast<float>(color[1]), static_cast<float>(color[2])};
}

std::vector<Gradient::Entry> tabulate(const Palette& palette, Blend blend, Gradient::Space space) {
  std::vector<Gradient::Entry> table(Gradient::kSize + 2);
  if (palette.empty()) return table;
  std::vector<Triple> values;
  for (const Stop& stop : palette) values.push_back(to_blend_space(stop.color, blend));

  const std::size_t count = palette.size();
  std::size_t passed = 0;
  for (int k = 0; k <= Gradient::kSize; ++k) {
    const double place = static_cast<double>(k) / Gradient::kSize;
    while (passed < count && palette[passed].at <= place) ++passed;
    const std::size_t before = passed == 0 ? count - 1 : passed - 1;
    const std::size_t after = passed == count ? 0 : passed;
    const double start = palette[before].at - (passed == 0 ? 1 : 0);
    const double end = palette[after].at + (passed == count ? 1 : 0);
    double amount = end > start ? (place - start) / (end - start) : 0;
    if (blend == Blend::kCosine) amount = (1 - std::cos(std::numbers::pi * amount)) / 2;
    table[k] = to_entry(lerp(values[before], values[after], amount), blend, space);
  }
  table.back() = table[Gradient::kSize];
  return table;
}

}  // namespace

LinearRgb to_linear(Color color) {
  const Triple linear = linear_of(color);
  return {static_cast<float>(linear[0]), static_cast<float>(linear[1]), static_cast<float>(linear[2])};
}

Gradient::Gradient(const Palette& palette, Blend blend, int steps, Space space)
    : table_(std::make_shared<const std::vector<Entry>>(tabulate(palette, blend, space))), steps_(steps) {}

}  // namespace fathom
