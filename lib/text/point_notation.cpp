#include "text/point_notation.h"

#include <algorithm>

#include "text/words.h"

namespace fathom {
namespace {

using PointParts = std::array<std::string, 2>;

std::string_view without_brackets(std::string_view text) {
  const bool enclosed =
      (text.starts_with('(') && text.ends_with(')')) || (text.starts_with('[') && text.ends_with(']'));
  return enclosed ? trim(text.substr(1, text.size() - 2)) : text;
}

/// The factor of i in a signed term such as `-0.5i`, `+i*0.5` or `i`.
std::optional<std::string> imaginary_factor(std::string term) {
  std::erase_if(term, [](char c) { return c == ' ' || c == '*'; });
  const std::size_t after_sign = term.starts_with('+') || term.starts_with('-') ? 1 : 0;
  const std::size_t unit = term.find_first_of("ij");
  if (unit == std::string::npos || (unit != after_sign && unit + 1 != term.size())) return std::nullopt;
  term.erase(unit, 1);
  return term.size() == after_sign ? term + "1" : term;
}

/// `a+bi`, which splits at the last sign that starts no exponent.
std::optional<PointParts> split_sum(const std::string& text) {
  std::size_t sign = text.find_last_of("+-");
  while (sign != std::string::npos && sign > 0 && (text[sign - 1] == 'e' || text[sign - 1] == '^'))
    sign = text.find_last_of("+-", sign - 1);
  if (sign == std::string::npos) sign = 0;
  const auto im = imaginary_factor(text.substr(sign));
  if (!im) return std::nullopt;
  std::string_view re = trim(std::string_view(text).substr(0, sign));
  if (re.ends_with('+')) re.remove_suffix(1);  // As programs print it: 1 + -2i.
  return PointParts{re.empty() ? "0" : std::string(re), *im};
}

}  // namespace

std::optional<PointParts> split_point(std::string_view typed) {
  const std::string text = replaced(replaced(lower_case(without_brackets(trim(typed))), "−", "-"), "–", "-");
  std::vector<std::string_view> parts = split(text, text.find(';') != std::string::npos ? ';' : ',');
  if (parts.size() == 1) {
    const bool is_sum = text.find_first_of("+-", 1) != std::string::npos || split_words(text).size() == 1;
    if (auto sum = is_sum ? split_sum(text) : std::nullopt) return sum;
    parts = split_words(text);
  }
  if (parts.size() != 2) return std::nullopt;
  const std::string im(trim(parts[1]));
  return PointParts{std::string(parts[0]), imaginary_factor(im).value_or(im)};
}

}  // namespace fathom
