#include "map/pixels/finish.h"

#include <numbers>

#include "map/reference/convergence.h"
#include "map/reference/stripe.h"

namespace fathom::maps {
namespace {

/// g length / |g|^2 for the gradient g of ln|value|, with y down, within the range of floats.
Complex distance_vector(Complex value, const std::array<Complex, 2>& slopes, double length) {
  constexpr double kNearest = 1e-30;
  constexpr double kFarthest = 1e38;
  const Complex inverse = conj(value) * (1 / norm(value));
  const Complex gradient{(slopes[0] * inverse).re, -(slopes[1] * inverse).re};
  const double size = std::abs(gradient.re) + std::abs(gradient.im);
  if (!(size > 1e-300)) return {kFarthest, 0};
  const Complex direction = gradient * (1 / size);
  return direction *
         (std::copysign(std::clamp(std::abs(length) / size, kNearest, kFarthest), length) / norm(direction));
}

/// `z` is within the range of floats.
double turns(Complex z) {
  const double angle =
      std::atan2(static_cast<float>(z.im), static_cast<float>(z.re)) * (std::numbers::inv_pi / 2);
  const double positive = angle < 0 ? angle + 1 : angle;
  // Just below 1 would round up to it as a float.
  return positive < 1 - 0x1p-24 ? positive : 0;
}

MapSample counted(const Point& point, double fraction, Complex distance) {
  fraction = std::clamp(fraction, 0.0, 1.0);
  const Complex direction = point.offset * exp2i(-exponent_of(max_norm(point.offset)));
  return {point.count, fraction, turns(direction), distance,
          point.stripe + (with_stripe(point.stripe, direction) - point.stripe) * fraction};
}

}  // namespace

void set_state(Point& point, const HdrComplex& z, HdrComplex noise, Linear slope) {
  constexpr std::int64_t kSteepest = 200;
  const std::int64_t steepness = std::max({noise.exponent, slope.x.exponent, slope.y.exponent});
  const std::int64_t excess =
      std::max<std::int64_t>(0, steepness - std::max<std::int64_t>(0, z.exponent) - kSteepest);
  point.exponent = std::max(z.exponent, steepness - excess);
  const auto scaled = [&](const HdrComplex& value, std::int64_t cut) {
    return value.mantissa * exp2i(value.exponent - cut - point.exponent);
  };
  point.offset = scaled(z, 0);
  point.noise = scaled(noise, excess);
  point.slope = {scaled(slope.x, excess), scaled(slope.y, excess)};
  point.shift({});
}

MapSample escaped_sample(const Point& point, int power, double log_radius) {
  const double log_z =
      std::log(norm(point.offset)) / 2 + static_cast<double>(point.exponent) * std::numbers::ln2;
  const float excess =
      std::log2(static_cast<float>(log_z / log_radius)) / std::log2(static_cast<float>(power));
  return counted(point, 1.0 - excess, distance_vector(point.offset, point.slope, log_z));
}

MapSample converged_sample(const Point& point, Complex motion, const std::array<Complex, 2>& slope_change,
                           double unrest_before, double unrest) {
  // This grows evenly from step to step, whether the orbit converges linearly or at any higher order.
  const auto progress = [](double value) { return std::log2(-std::log(value)); };
  unrest = std::max(unrest, 0x1p-60);
  const double now = progress(unrest);
  const double stride = now - progress(std::clamp(unrest_before, kConverged, kRestless));
  MapSample sample = counted(point, 1 - (now - progress(kConverged)) / stride,
                             distance_vector(motion, slope_change, std::log(unrest) * stride));
  // Seen from a point on no axis, roots of unity are evenly spread, and roots in a line differ too.
  const Complex limit = point.offset - Complex{0.0917, 0.0531};
  // The half turn puts a limit of 1 far from the 0 of orbits that escape.
  const double mark = 0.5 + turns(limit) + 0.191 * std::log2(norm(limit) + 1e-12);
  sample.attractor = std::max(mark - std::floor(mark), 0x1p-24);
  return sample;
}

void store(const MapSample& sample, Samples& out, std::size_t index) {
  out.count[index] = sample.count;
  out.fraction[index] = static_cast<float>(sample.fraction);
  out.angle[index] = static_cast<float>(sample.angle);
  out.de_x[index] = static_cast<float>(sample.distance.re);
  out.de_y[index] = static_cast<float>(sample.distance.im);
  if (!out.stripe.empty()) out.stripe[index] = static_cast<float>(sample.stripe);
  if (!out.attractor.empty()) out.attractor[index] = static_cast<float>(sample.attractor);
  if (!out.interior_distance.empty()) out.interior_distance[index] = 0;
  if (!out.period.empty()) out.period[index] = 0;
}

}  // namespace fathom::maps
