#include "foreign/look_values.h"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "text/words.h"

namespace fathom {

std::vector<Color> read_colors(std::span<const std::string_view> bytes, const Field& field) {
  if (bytes.size() > 3 * kMaxStops) field.fail(fmt::format("over the limit of {} colours", kMaxStops));
  if (bytes.empty() || bytes.size() % 3 != 0)
    field.fail(fmt::format("expected three numbers for each colour, not {}", bytes.size()));
  const auto byte = [&](std::string_view typed) {
    const std::string_view digits = typed.substr(typed.starts_with('+') ? 1 : 0);
    std::uint8_t value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (error != std::errc() || end != digits.data() + digits.size())
      field.fail(in_quotes(typed) + " is not a whole number from 0 to 255");
    return value;
  };
  std::vector<Color> colors;
  for (std::size_t i = 0; i < bytes.size(); i += 3)
    colors.push_back({byte(bytes[i]), byte(bytes[i + 1]), byte(bytes[i + 2])});
  return colors;
}

double read_cycle(const Field& field) { return field.number(1e-26, 1e26); }

double wrapped(double turns) { return turns - std::floor(turns); }

}  // namespace fathom
