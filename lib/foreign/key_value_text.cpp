#include "foreign/key_value_text.h"

#include <fmt/core.h>

#include "base/limits.h"
#include "fathom/error.h"
#include "text/words.h"

namespace fathom {
namespace {

bool continues_a_number(std::string_view line) {
  return line.find_first_not_of("0123456789.,eE+-\u2212 \t\\") == std::string_view::npos;
}

std::string_view unquoted(std::string_view value) {
  return value.size() > 1 && value.front() == '"' && value.back() == '"' ? value.substr(1, value.size() - 2)
                                                                         : value;
}

}  // namespace

Json parse_key_values(std::string_view text, const std::string& name) {
  Json object = Json::object();
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = trim(take_line(text));
    if (is_blank_or_comment(line)) continue;
    if (object.items.size() == limits::kValues) {
      throw InputError(fmt::format("{}:{}: over the limit of {} keys", name, number, limits::kValues));
    }
    if (const std::size_t colon = line.find(':'); colon != std::string_view::npos) {
      Json value = Json::string(unquoted(trim(line.substr(colon + 1))));
      value.line = number;
      object.add(trim(line.substr(0, colon)), value);
    } else if (!object.items.empty() && continues_a_number(line)) {
      std::string& value = object.items.back().text;
      if (value.ends_with('\\')) value.pop_back();
      value += line;
    } else if (line.find_first_of("0123456789") != std::string_view::npos) {
      // Unlike a title, it may be the rest of a coordinate, or a setting that lacks its colon.
      throw InputError(fmt::format("{}:{}: expected \"Key: value\", not {}", name, number, in_quotes(line)));
    }
  }
  return object;
}

std::string write_key_values(const Json& object) {
  std::string text;
  for (const Json& item : object.items) text += fmt::format("{}: {}\r\n", item.key, item.text);
  return text;
}

}  // namespace fathom
