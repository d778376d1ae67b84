#include "look/color_space.h"

#include <algorithm>
#include <cmath>

namespace fathom {
namespace {

using Rows = std::array<Triple, 3>;

// Oklab is a linear map of the cube roots of the cones' responses.
constexpr Rows kConesFromLinear = {{{0.4122214708, 0.5363325363, 0.0514459929},
                                    {0.2119034982, 0.6806995451, 0.1073969566},
                                    {0.0883024619, 0.2817188376, 0.6299787005}}};
constexpr Rows kOklabFromRoots = {{{0.2104542553, 0.7936177850, -0.0040720468},
                                   {1.9779984951, -2.4285922050, 0.4505937099},
                                   {0.0259040371, 0.7827717662, -0.8086757660}}};
constexpr Rows kRootsFromOklab = {
    {{1, 0.3963377774, 0.2158037573}, {1, -0.1055613458, -0.0638541728}, {1, -0.0894841775, -1.2914855480}}};
constexpr Rows kLinearFromCones = {{{4.0767416621, -3.3077115913, 0.2309699292},
                                    {-1.2684380046, 2.6097574011, -0.3413193965},
                                    {-0.0041960863, -0.7034186147, 1.7076147010}}};

Triple times(const Rows& rows, const Triple& x) {
  const auto dot = [&](const Triple& row) { return row[0] * x[0] + row[1] * x[1] + row[2] * x[2]; };
  return {dot(rows[0]), dot(rows[1]), dot(rows[2])};
}

template <typename Function>
Triple each(const Triple& x, Function function) {
  return {function(x[0]), function(x[1]), function(x[2])};
}

}  // namespace

double srgb_from_linear(double linear) {
  return linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

double linear_from_srgb(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

Triple linear_of(Color color) {
  return each({color.r / 255.0, color.g / 255.0, color.b / 255.0}, linear_from_srgb);
}

Color nearest_color(const Triple& linear) {
  const auto byte = [](double x) {
    return static_cast<std::uint8_t>(std::lround(255 * srgb_from_linear(x)));
  };
  return {byte(linear[0]), byte(linear[1]), byte(linear[2])};
}

Triple oklab_from_linear(const Triple& linear) {
  return times(kOklabFromRoots, each(times(kConesFromLinear, linear), [](double x) { return std::cbrt(x); }));
}

Triple linear_from_oklab(const Triple& oklab) {
  const Triple cones = each(times(kRootsFromOklab, oklab), [](double x) { return x * x * x; });
  return each(times(kLinearFromCones, cones), [](double x) { return std::clamp(x, 0.0, 1.0); });
}

Triple lerp(const Triple& from, const Triple& to, double amount) {
  const auto mix = [&](std::size_t k) { return from[k] + (to[k] - from[k]) * amount; };
  return {mix(0), mix(1), mix(2)};
}

}  // namespace fathom
