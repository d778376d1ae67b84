#include "shade/gradient.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "shade/colors.h"

namespace fathom {
namespace {

using Vector = std::array<double, 3>;
using Matrix = std::array<Vector, 3>;

// OKLab (Björn Ottosson, 2020) is a linear map of the cube roots of these cone responses, so a straight
// line between the roots is a straight line in OKLab.
constexpr Matrix kConesFromLinear = {{{0.4122214708, 0.5363325363, 0.0514459929},
                                      {0.2119034982, 0.6806995451, 0.1073969566},
                                      {0.0883024619, 0.2817188376, 0.6299787005}}};
constexpr Matrix kLinearFromCones = {{{4.0767416621, -3.3077115913, 0.2309699292},
                                      {-1.2684380046, 2.6097574011, -0.3413193965},
                                      {-0.0041960863, -0.7034186147, 1.7076147010}}};

Vector times(const Matrix& matrix, const Vector& vector) {
  Vector product = {};
  for (std::size_t k = 0; k < 3; ++k) {
    product[k] = matrix[k][0] * vector[0] + matrix[k][1] * vector[1] + matrix[k][2] * vector[2];
  }
  return product;
}

Vector each(Vector vector, double (*function)(double)) {
  for (double& value : vector) value = function(value);
  return vector;
}

Vector to_blend_space(Color color, Blend blend) {
  const Vector encoded = {color.r / 255.0, color.g / 255.0, color.b / 255.0};
  if (blend != Blend::kOklab) return encoded;
  return each(times(kConesFromLinear, each(encoded, linear_from_srgb)),
              [](double x) { return std::cbrt(x); });
}

Linear from_blend_space(const Vector& vector, Blend blend) {
  const Vector linear = blend == Blend::kOklab
                            ? times(kLinearFromCones, each(vector, [](double x) { return x * x * x; }))
                            : each(vector, linear_from_srgb);
  Linear color = {};
  for (std::size_t k = 0; k < 3; ++k) color[k] = static_cast<float>(std::clamp(linear[k], 0.0, 1.0));
  return color;
}

}  // namespace

Linear to_linear(Color color) { return from_blend_space(to_blend_space(color, Blend::kSrgb), Blend::kSrgb); }

Gradient::Gradient(const Palette& palette, Blend blend) : table_(kSize + 2) {
  if (palette.empty()) return;
  std::vector<Vector> values;
  for (const Stop& stop : palette) values.push_back(to_blend_space(stop.color, blend));

  const std::size_t count = palette.size();
  std::size_t passed = 0;
  for (int k = 0; k <= kSize; ++k) {
    const double place = static_cast<double>(k) / kSize;
    while (passed < count && palette[passed].at <= place) ++passed;
    const std::size_t before = (passed + count - 1) % count;
    const std::size_t after = passed % count;
    const double start = palette[before].at - (passed == 0 ? 1 : 0);
    const double end = palette[after].at + (passed == count ? 1 : 0);
    double amount = end > start ? (place - start) / (end - start) : 0;
    if (blend == Blend::kCosine) amount = (1 - std::cos(std::numbers::pi * amount)) / 2;
    Vector mixed = {};
    for (std::size_t c = 0; c < 3; ++c) mixed[c] = std::lerp(values[before][c], values[after][c], amount);
    table_[k] = from_blend_space(mixed, blend);
  }
  table_.back() = table_[kSize];
}

}  // namespace fathom
