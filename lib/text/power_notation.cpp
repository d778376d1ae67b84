#include "text/power_notation.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "text/words.h"

namespace fathom {
namespace {

/// With ^ before the exponent and * after the factor, and no brackets.
std::string in_ascii(std::string_view typed) {
  constexpr std::array<std::string_view, 11> kRaised = {"⁰", "¹", "²", "³", "⁴", "⁵",
                                                        "⁶", "⁷", "⁸", "⁹", "⁻"};
  std::string text = replaced(typed, "**", "^");
  std::size_t first_raised = std::string::npos;
  for (const std::string_view raised : kRaised) first_raised = std::min(first_raised, text.find(raised));
  if (first_raised != std::string::npos) text.insert(first_raised, 1, '^');
  for (std::size_t i = 0; i < kRaised.size(); ++i)
    text = replaced(text, kRaised[i], std::string_view("0123456789-").substr(i, 1));
  for (const std::string_view times : {"x", "X", "×", "·", "⋅"}) text = replaced(text, times, "*");
  for (const std::string_view bracket : {"^(", "^{"}) {
    if (text.find(bracket) == std::string::npos || text.back() != (bracket[1] == '(' ? ')' : '}')) continue;
    text = replaced(text.substr(0, text.size() - 1), bracket, "^");
  }
  return text;
}

std::optional<double> plain_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value, std::chars_format::fixed);
  return error == std::errc() && end == text.end() && std::isfinite(value) ? std::optional(value)
                                                                           : std::nullopt;
}

}  // namespace

std::optional<std::string> power_as_decimal(std::string_view text) {
  constexpr double kLargestExponent = 1e9;
  const std::string sign = text.starts_with('-') ? "-" : "";
  const std::string ascii = in_ascii(text.substr(sign.size()));
  const std::vector<std::string_view> sides = split(ascii, '^');
  const std::vector<std::string_view> factors = split(sides[0], '*');
  if (sides.size() != 2 || factors.size() > 2) return std::nullopt;
  const std::string_view digits = factors.size() == 2 ? factors[0] : "1";
  const auto factor = plain_number(digits);
  const auto base = plain_number(factors.back());
  const auto exponent = plain_number(sides[1]);
  if (!factor || !base || !exponent || *factor <= 0 || *base <= 0 || std::abs(*exponent) > kLargestExponent)
    return std::nullopt;

  if (*base == 10 && *exponent == std::floor(*exponent))
    return fmt::format("{}{}e{}", sign, digits, static_cast<std::int64_t>(*exponent));
  const long double log = std::log10(static_cast<long double>(*base)) * *exponent;
  const long double whole = std::floor(log);
  return fmt::format("{}{:.15g}e{}", sign, static_cast<double>(*factor * std::pow(10.0L, log - whole)),
                     static_cast<std::int64_t>(whole));
}

}  // namespace fathom
