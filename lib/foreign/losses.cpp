#include "foreign/losses.h"

#include <fmt/core.h>

#include <algorithm>

#include "fathom/error.h"
#include "location/values.h"

namespace fathom {

std::string Losses::message(std::string_view key, std::string_view what) const {
  return fmt::format("{}: {}: {} cannot hold {}", name_, key, format_, what);
}

void Losses::refuse(std::string_view key, std::string_view what) const {
  throw InputError(message(key, what));
}

void Losses::warn(std::string_view key, std::string_view what) const { monitor_.warn(message(key, what)); }

void Losses::warn_of_rounding(std::string_view key) const {
  warn(key, "its numbers exactly; they are rounded, which moves a deep view");
}

std::int64_t Losses::fixed_iterations(const Location& location) const {
  if (location.iterations) return *location.iterations;
  const std::int64_t limit = 10'000 * (1 + std::max<std::int64_t>(0, Numeral(location.zoom).exponent()));
  warn("iterations", fmt::format("\"auto\"; writing {}, which --iterations overrides", limit));
  return limit;
}

std::string Losses::zoom_with_scale(const Location& location, double scale) const {
  if (scale == 1) return location.zoom;
  monitor_.note(
      message("transform", "a matrix that changes areas; its scale goes into the zoom, for the same view"));
  return scaled_zoom(location.zoom, 1 / scale, fmt::format("{}: zoom", name_));
}

}  // namespace fathom
