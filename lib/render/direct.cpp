#include "render/direct.h"

#include <numbers>

#include "base/cancel.h"
#include "formula/exact.h"
#include "render/lens.h"

namespace fathom {
namespace {

/// z has escaped at `count` by a step of that power. `slope` is its derivative on the screen.
Reading escape_reading(const HdrComplex& z, const Linear& slope, std::int64_t count, int exponent,
                       double radius) {
  const double log_z = log2(abs(z)) * std::numbers::ln2;
  const double fraction = 1 - std::log(log_z / std::log(radius)) / std::log(exponent);
  const HdrComplex gradient{(slope.x / z).re(), -(slope.y / z).re()};
  Reading reading{true, static_cast<double>(count) + std::clamp(fraction, 0.0, 1.0)};
  if (norm(gradient).mantissa == 0) return reading;
  const HdrComplex distance = gradient * (log_z / norm(gradient));
  const Complex bounded = to_complex({distance.mantissa, std::min<std::int64_t>(distance.exponent, 200)});
  reading.de_x = bounded.re;
  reading.de_y = bounded.im;
  return reading;
}

}  // namespace

Reading iterate_directly(const Location& location, std::int64_t limit, ImagePoint point, Monitor& monitor) {
  const Formula formula(location.formula);
  const Lens lens(location, Projection::kFlat);
  const Linear to_plane = lens.view().to_plane();
  // An orbit of a Julia set that passes the critical point raises its offset to a power.
  const std::int64_t passes = location.julia ? formula.max_power() : 1;
  const std::int64_t bits = passes * std::max<std::int64_t>(0, -lens.view().spacing.exponent) + 160;
  BigComplex pixel(location.center, bits);
  pixel.add(to_plane * HdrComplex(lens.screen_offset(point)));

  ExactOrbit orbit = location.julia ? ExactOrbit(pixel, BigComplex(*location.julia, bits))
                                    : ExactOrbit(BigComplex(bits), pixel);
  Linear slope = location.julia ? to_plane : Linear{};
  const Linear source = location.julia ? Linear{} : to_plane;
  for (std::int64_t n = 0;; ++n) {
    const HdrComplex z = orbit.position().value();
    if (abs(z) > location.escape_radius) {
      return escape_reading(z, slope, n, formula.step(std::max<std::int64_t>(0, n - 1)).power,
                            location.escape_radius);
    }
    if (n == limit) return {};
    throw_if_cancelled(monitor);
    slope = step_slope(formula.step(n), orbit.advance(formula.step(n))) * slope + source;
  }
}

}  // namespace fathom
