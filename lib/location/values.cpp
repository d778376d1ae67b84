#include "location/values.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "base/limits.h"
#include "text/words.h"

namespace fathom {

std::string read_coordinate(const Field& field) {
  const Numeral value = field.decimal();
  field.number(-limits::kCoordinate, limits::kCoordinate);
  if (value.exponent() < -static_cast<std::int64_t>(limits::kDigits)) {
    field.fail(fmt::format("the exponent {} is beyond the limit of -{}", value.exponent(), limits::kDigits));
  }
  return value.text();
}

std::string read_zoom(const Field& field) {
  const Numeral zoom = field.decimal();
  if (zoom.is_zero() || zoom.is_negative()) field.fail(in_quotes(zoom.text()) + " must be more than 0");
  if (zoom.exponent() < limits::kMinZoomExponent || zoom.exceeds_power_of_ten(limits::kMaxZoomExponent)) {
    field.fail(fmt::format("{} is outside the limits, 1e{} to 1e{}", in_quotes(zoom.text()),
                           limits::kMinZoomExponent, limits::kMaxZoomExponent));
  }
  return zoom.text();
}

std::int64_t read_iterations(const Field& field) { return field.integer(1, limits::kIterations); }

std::int64_t read_period(const Field& field) { return field.integer(0, limits::kIterations); }

int read_image_side(const Field& field) { return static_cast<int>(field.integer(1, limits::kImageSide)); }

int read_power(const Field& field) { return static_cast<int>(field.integer(2, limits::kPower)); }

double read_degrees(const Field& field) { return field.number(-limits::kDegrees, limits::kDegrees); }

double read_finite(const Field& field) {
  return field.number(std::numeric_limits<double>::lowest(), std::numeric_limits<double>::max());
}

double number_or(const Field& object, std::string_view key, double absent) {
  const auto field = object.find(key);
  return field ? read_finite(*field) : absent;
}

std::optional<Field> changed(const Field& object, std::string_view key, double neutral) {
  return number_or(object, key, neutral) == neutral ? std::nullopt : object.find(key);
}

double nearest_escape_radius(double radius, const Field& field, Monitor& monitor) {
  const double nearest = std::clamp(radius, limits::kMinEscapeRadius, limits::kMaxEscapeRadius);
  if (nearest != radius) {
    monitor.warn(field.describe(
        fmt::format("an escape radius of {:g} is not supported; using {:g}", radius, nearest)));
  }
  return nearest;
}

std::string scaled_zoom(const std::string& zoom, double factor, const std::string& name) {
  const Numeral from(zoom);
  const Numeral product(shortest_decimal(from.mantissa() * factor));
  const Json scaled =
      Json::string(fmt::format("{}e{}", product.mantissa(), from.exponent() + product.exponent()));
  return read_zoom(Field(scaled, name));
}

}  // namespace fathom
