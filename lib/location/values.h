// The values of a location, read within their limits from a field of any format.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fathom/location.h"
#include "fathom/monitor.h"
#include "text/field.h"

namespace fathom {

std::string read_coordinate(const Field& field);
/// A list of two numbers, or text such as "-0.75+0.1i".
Coordinates read_point(const Field& field);
/// A number, which may end in a times sign: 500x.
Numeral read_magnification(const Field& field);
std::string read_zoom(const Field& field);
/// The zoom of a view that is twice this number high.
std::string zoom_of_radius(const Field& field);
std::int64_t read_iterations(const Field& field);
std::int64_t read_period(const Field& field);
int read_image_side(const Field& field);
int read_power(const Field& field);
double read_degrees(const Field& field);
/// Any number that a double holds.
double read_finite(const Field& field);

/// A member of `object` as a number, or `absent`.
double number_or(const Field& object, std::string_view key, double absent);
/// A member of `object`, if it is there and is a number other than `neutral`.
std::optional<Field> changed(const Field& object, std::string_view key, double neutral);

/// Another program's escape radius, moved into our limits. Only colours depend on it, so that is a warning.
double nearest_escape_radius(double radius, const Field& field, Monitor& monitor);

/// zoom x factor, to the precision of a double. `name` stands for it if it leaves the limits.
std::string scaled_zoom(const std::string& zoom, double factor, const std::string& name);

}  // namespace fathom
