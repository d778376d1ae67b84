#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace fathom {

/// A JSON value. Unlike nlohmann's, it keeps every digit of a number and knows where it was typed.
/// Read one through Field.
struct Json {
  enum class Kind { kNull, kBoolean, kNumber, kString, kArray, kObject };

  Kind kind = Kind::kNull;
  std::string text = {};         ///< Of a string; or a number as typed; or "true" or "false".
  std::vector<Json> items = {};  ///< Of an array or an object, in order.
  std::string key = {};          ///< Its name within an object.
  int line = 0;                  ///< From 1; 0 if it came from no file.
  int column = 0;
  mutable bool looked_up = false;  ///< By a Field, which can then tell what a reader has left unused.

  static Json boolean(bool value);
  static Json number(double value);
  static Json integer(std::int64_t value);
  static Json string(std::string_view value);
  static Json array(std::vector<Json> values = {});
  static Json object();

  /// Adds a member to an object.
  Json& add(std::string_view name, Json value);
};

/// Parses decoded text (see decode.h). Comments, trailing commas, curly quotes, line breaks in strings
/// and every spelling of a Numeral are allowed; a repeated key is not. `source` names the file in errors.
Json parse_json(std::string_view text, std::string_view source);

/// Strict JSON with a final newline. Short arrays and objects stay on one line.
std::string write_json(const Json& value);

}  // namespace fathom
