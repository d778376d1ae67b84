#include "text/prose.h"

#include <algorithm>
#include <array>
#include <utility>

#include "text/point_notation.h"
#include "text/words.h"

namespace fathom {
namespace {

constexpr std::string_view kDigits = "0123456789";

constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kScaleWords = {
    {{"thousand", "e3"}, {"million", "e6"}, {"billion", "e9"}, {"trillion", "e12"}}};

bool starts_with_digit(std::string_view text) { return text.substr(0, 1).find_first_of(kDigits) == 0; }

bool all_of(std::string_view text, std::string_view bytes) {
  return !text.empty() && text.find_first_not_of(bytes) == kNotFound;
}

std::string_view after(std::string_view text, std::string_view skipped) {
  return text.substr(std::min(text.find_first_not_of(skipped), text.size()));
}

/// Up to white space or punctuation. A comma before a digit may be part of a number.
std::string_view first_word(std::string_view text) {
  std::size_t end = 0;
  while ((end = text.find_first_of(" \t\n,;&|\"'`<[]!?=:", end)) != kNotFound && text[end] == ',' &&
         starts_with_digit(text.substr(end + 1))) {
    ++end;
  }
  std::string_view word = text.substr(0, end);
  const std::string_view closers = word.find('(') == kNotFound ? ".*\\)" : ".*\\";
  const std::size_t last = word.find_last_not_of(closers);
  return last == kNotFound ? word : word.substr(0, last + 1);
}

bool is_exponent(std::string_view word) {
  return word.find_first_of("eE") == 0 && all_of(after(word.substr(1), "+-"), kDigits);
}

/// Digits, which may end in an exponent or in i.
bool is_digit_group(std::string_view word) {
  if (word.ends_with('i')) word.remove_suffix(1);
  const std::string_view end = after(word, kDigits);
  return starts_with_digit(word) && (end.empty() || is_exponent(end));
}

/// Whether a power multiplies `number`: `x 2^5`, or `10^5` or `10⁵`, which need no sign.
bool starts_power(std::string_view number, std::string_view text) {
  const bool has_sign = number.find_last_of("xX*") == number.size() - 1 || text.find_first_of("xX*") == 0;
  text = after(text, "xX* ");
  const std::string_view base = text.substr(0, text.find_first_not_of(kDigits));
  text = after(text.substr(base.size()), " ");
  if (base != "10") return has_sign && !base.empty() && text.starts_with('^');
  return text.starts_with('^') || text.starts_with("**") || (!text.empty() && (text[0] & 0x80) != 0);
}

/// Whether the first word of `rest` belongs to the number before it.
bool continues(std::string_view number, bool in_fraction, std::string_view rest, bool on_new_line) {
  const std::string_view word = first_word(rest);
  if (on_new_line) {
    const std::string_view line = trim(rest.substr(0, rest.find('\n')));
    return (in_fraction && is_digit_group(word) &&
            line.find_first_not_of("0123456789eE+-i\\ ,") == kNotFound) ||
           is_exponent(line);
  }
  if ((number.size() <= 3 && all_of(number, "+-i*")) || number.ends_with('^') || word.starts_with('^'))
    return !word.empty();
  // A short number may start the next phrase: "x = 0.25 10 times over".
  const bool ends_phrase = first_word(after(rest.substr(word.size()), " ")).empty();
  const bool group =
      is_digit_group(word) && (in_fraction ? word.size() > 2 || ends_phrase : word.size() == 3);
  return group || is_exponent(word) || starts_power(number, rest) || lower_case(word).ends_with("illion") ||
         word == "thousand";
}

}  // namespace

std::string take_number(std::string_view& text) {
  const std::string_view unsigned_part = after(after(text, "+- "), "i* ");
  if (!starts_with_digit(unsigned_part.substr(unsigned_part.starts_with('.') ? 1 : 0))) return "";
  std::string number;
  bool has_point = false;
  bool past_digits = false;
  for (std::string_view rest = text;;) {
    const std::string_view word = first_word(rest);
    const auto* scale =
        std::ranges::find(kScaleWords, lower_case(word), [](auto& entry) { return entry.first; });
    number += scale != kScaleWords.end() ? scale->second : word;
    text = rest.substr(word.size());
    rest = after(text, " \t\\");
    const bool on_new_line = rest.starts_with('\n');
    if (on_new_line) rest = after(rest.substr(1), " \t");
    has_point = has_point || word.find('.') != kNotFound;
    past_digits = past_digits || word.find_first_of("eE^,") != kNotFound || word.ends_with('i');
    if (word.empty() || !continues(number, has_point && !past_digits, rest, on_new_line)) return number;
    const bool lacks_times_sign =
        kDigits.find(number.back()) != kNotFound && starts_with_digit(rest) && starts_power(number, rest);
    if (lacks_times_sign) number += '*';
  }
}

std::string take_point(std::string_view& text) {
  std::string_view rest = after(text, "([ ");
  std::string point = take_number(rest);
  if (point.empty()) return "";
  if (!split_point(point)) {
    rest = after(rest, " \t\n,;");
    const std::string second = take_number(rest);
    if (second.empty()) return "";
    point.append(";").append(second);
  }
  text = rest;
  return point;
}

}  // namespace fathom
