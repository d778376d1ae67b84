#include "render/lens.h"

#include <limits>
#include <numbers>

#include "number/decimal.h"

namespace fathom {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

View strip_view(const Location& location, double inner_radius) {
  // The margin lets filters look a little beyond the strip.
  return {location.transform, 1 / (parse_hdr(location.zoom) * inner_radius), 2.1 * inner_radius};
}

}  // namespace

Lens::Lens(const Location& location, Projection projection)
    : projection_(projection),
      width_(location.width),
      height_(location.height),
      per_column_(kTurn / width_),
      per_row_(std::numbers::ln2 / height_),
      inner_radius_(std::max(width_ / kTurn, height_ / std::numbers::ln2)),
      view_(is_flat() ? View(location) : strip_view(location, inner_radius_)) {}

Complex Lens::column_part(double x) const {
  if (is_flat()) return {x - width_ / 2, 0};
  return {std::cos(kTurn * x / width_), std::sin(kTurn * x / width_)};
}

double Lens::row_part(double y) const {
  return is_flat() ? height_ / 2 - y : inner_radius_ * std::exp2(1 - y / height_);
}

void Lens::unroll(Complex outward, Samples& samples, std::size_t index) const {
  if (!samples.interior_distance.empty()) {
    samples.interior_distance[index] *= static_cast<float>(width_ / (kTurn * abs(outward)));
  }
  const Complex distance{samples.de_x[index], -samples.de_y[index]};
  // It is the gradient, distance / |distance|^2, that goes through the map.
  const Complex polar = distance * conj(outward);
  const Complex gradient{polar.im * per_column_, -polar.re * per_row_};
  const double scale = norm(distance) / (norm(gradient) + std::numeric_limits<double>::min());
  samples.de_x[index] = static_cast<float>(gradient.re * scale);
  samples.de_y[index] = static_cast<float>(gradient.im * scale);
}

void Lens::rescale(double y, double units_per_radius, Samples& samples, std::size_t first,
                   std::size_t size) const {
  const double radius = row_part(y);
  const auto multiply = [&](std::vector<float>& plane, double units) {
    const auto factor = static_cast<float>(units / radius);
    for (float& value : std::span(plane).subspan(first, size)) value *= factor;
  };
  multiply(samples.de_x, units_per_radius);
  multiply(samples.de_y, units_per_radius);
  if (!samples.interior_distance.empty()) multiply(samples.interior_distance, width_ / kTurn);
}

}  // namespace fathom
