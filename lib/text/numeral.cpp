#include "text/numeral.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <utility>

#include "base/limits.h"
#include "fathom/error.h"
#include "text/power_notation.h"
#include "text/words.h"

namespace fathom {
namespace {

constexpr std::size_t kExponentDigits = 9;

/// What editors, web pages and line wrapping put into a number, and what it stands for.
constexpr std::array<std::pair<std::string_view, std::string_view>, 18> kSpellings = {{
    {"E", "e"},
    {"\u2212", "-"},
    {"\u2010", "-"},
    {"\u2011", "-"},
    {"\u2012", "-"},
    {"\u2013", "-"},
    {"\u2014", "-"},
    {" ", ""},
    {"\t", ""},
    {"\n", ""},
    {"\r", ""},
    {"\\\n", ""},
    {"\\ ", ""},
    {"_", ""},
    {"\u00a0", ""},
    {"\u2009", ""},
    {"\u202f", ""},
    {"\u200b", ""},
}};

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string plain_spelling(std::string_view typed) {
  std::string plain;
  while (!typed.empty()) {
    const auto* spelling = is_digit(typed[0])
                               ? kSpellings.end()
                               : std::find_if(kSpellings.begin(), kSpellings.end(),
                                              [&](const auto& s) { return typed.starts_with(s.first); });
    const bool respelled = spelling != kSpellings.end();
    plain += respelled ? spelling->second : typed.substr(0, 1);
    typed.remove_prefix(respelled ? spelling->first.size() : 1);
  }
  return plain;
}

/// In `1.5 10^30` the gap is a times sign, and not one between groups of digits.
std::string with_times_sign(std::string_view typed) {
  constexpr std::string_view kGapAndTen = " 10";
  std::string text = replaced(replaced(typed, kNoBreakSpace, " "), "\u2009", " ");
  const std::size_t gap = text.find(kGapAndTen);
  if (gap == kNotFound) return text;
  const std::string_view factor = trim(std::string_view(text).substr(0, gap));
  const std::size_t end = gap + kGapAndTen.size();
  const bool base_is_ten = end < text.size() && !is_digit(text[end]) && text[end] != '.';
  if (base_is_ten && !factor.empty() && is_digit(factor.back())) text[gap] = '*';
  return text;
}

bool take(std::string_view& text, char c) {
  if (!text.starts_with(c)) return false;
  text.remove_prefix(1);
  return true;
}

bool take_minus(std::string_view& text) { return !take(text, '+') && take(text, '-'); }

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits =
      text.substr(0, std::find_if_not(text.begin(), text.end(), is_digit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

/// Leaves one zero of a run of zeros, and makes one of nothing.
std::string_view without_leading_zeros(std::string_view digits) {
  const std::size_t first = digits.find_first_not_of('0');
  return first == std::string_view::npos ? "0" : digits.substr(first);
}

[[noreturn]] void fail_syntax(std::string_view typed, std::string_view rest) {
  if (rest.starts_with(',')) {
    throw InputError(in_quotes(typed) +
                     " has a decimal comma or a thousands separator, which is ambiguous; write a decimal "
                     "point and no separators");
  }
  const bool quote_rest = !rest.empty() && typed.size() > rest.size() + 40;
  throw InputError(in_quotes(typed) + " is not a decimal number" +
                   (quote_rest ? ", at " + in_quotes(rest) : ""));
}

}  // namespace

Numeral::Numeral(std::string_view typed) {
  std::string plain = plain_spelling(typed);
  if (plain.find_first_not_of("0123456789.e+-") != std::string::npos)
    plain = power_as_decimal(plain_spelling(with_times_sign(typed))).value_or(plain);
  std::string_view rest = plain;
  const bool minus = take_minus(rest);
  const std::string_view whole = take_digits(rest);
  const std::string_view fraction = take(rest, '.') ? take_digits(rest) : "";
  const bool has_exponent = take(rest, 'e');
  const bool exponent_minus = has_exponent && take_minus(rest);
  const std::string_view power = has_exponent ? take_digits(rest) : "0";
  if (!rest.empty() || power.empty() || (whole.empty() && fraction.empty())) fail_syntax(typed, rest);
  if (whole.size() + fraction.size() > limits::kDigits) {
    throw InputError(
        fmt::format("{} digits are over the limit of {}", whole.size() + fraction.size(), limits::kDigits));
  }
  if (without_leading_zeros(power).size() > kExponentDigits) {
    throw InputError(fmt::format("the exponent {} is over the limit", in_quotes(power)));
  }
  std::int64_t shift = 0;
  std::from_chars(power.data(), power.data() + power.size(), shift);
  if (exponent_minus) shift = -shift;

  text_ = fmt::format("{}{}{}{}", minus ? "-" : "", without_leading_zeros(whole), fraction.empty() ? "" : ".",
                      fraction);
  if (has_exponent) text_ += fmt::format("e{}", shift);

  const std::string all = fmt::format("{}{}", whole, fraction);
  const std::size_t first = all.find_first_not_of('0');
  if (first == std::string::npos) return;
  digits_ = all.substr(first, all.find_last_not_of('0') + 1 - first);
  exponent_ = shift + std::ssize(whole) - 1 - static_cast<std::int64_t>(first);
}

bool Numeral::exceeds_power_of_ten(std::int64_t power) const {
  return !is_zero() && (exponent_ > power || (exponent_ == power && digits_ != "1"));
}

double Numeral::magnitude(std::int64_t power) const {
  if (is_zero()) return 0;
  constexpr std::size_t kDecidingDigits = 800;  // Enough to round any double correctly, ties apart.
  const std::string brief = fmt::format("0.{}e{}", digits_.substr(0, kDecidingDigits), power + 1);
  double size = power > 0 ? std::numeric_limits<double>::infinity() : 0;  // Stays if out of range.
  std::from_chars(brief.data(), brief.data() + brief.size(), size);
  return size;
}

double Numeral::to_double() const { return is_negative() ? -magnitude(exponent_) : magnitude(exponent_); }

std::optional<std::int64_t> Numeral::to_integer() const {
  if (exponent_ >= std::numeric_limits<std::int64_t>::digits10 || std::ssize(digits_) > exponent_ + 1)
    return std::nullopt;
  std::int64_t size = 0;
  for (std::int64_t i = 0; i <= exponent_; ++i)
    size = 10 * size + (i < std::ssize(digits_) ? digits_[i] - '0' : 0);
  return is_negative() ? -size : size;
}

std::string shortest_decimal(double value) { return fmt::format("{}", value == 0 ? 0.0 : value); }

std::string exact_decimal(double value) {
  constexpr int kMostDigitsOfADouble = 767;
  std::array<char, 2 * kMostDigitsOfADouble> text;
  return {text.data(), std::to_chars(text.begin(), text.end(), value == 0 ? 0.0 : value,
                                     std::chars_format::general, kMostDigitsOfADouble)
                           .ptr};
}

}  // namespace fathom
