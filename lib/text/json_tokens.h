#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace fathom {

/// The start of a key or a value.
struct JsonToken {
  std::size_t offset = 0;
  int line = 1;
  int column = 1;
  std::string_view number = {};  ///< As typed, if it is one.
};

/// A first pass over JSON as people type it, which makes it strict enough for nlohmann's parser and
/// moves no byte: comments and trailing commas turn into spaces, and each number, which might not fit a
/// double, into 0. It also enforces the limits on nesting and on the number of values.
class JsonTokens {
 public:
  JsonTokens(std::string_view text, std::string_view source);

  const std::string& strict_text() const { return strict_; }
  const JsonToken& at(std::size_t index) const { return tokens_.at(index); }
  [[noreturn]] void fail(std::size_t offset, std::string_view cause) const;

 private:
  /// The position of `offset`, counted on from an earlier one.
  JsonToken locate(JsonToken from, std::size_t offset) const;
  bool looking_at(std::string_view prefix) const { return text_.substr(at_).starts_with(prefix); }
  bool in_object() const { return brackets_.ends_with('{'); }
  void blank(std::size_t size);
  bool skip_blank_or_comment();
  void add_token();
  void scan_token();
  void scan_string();
  void scan_number();
  std::size_t number_end(std::size_t from) const;

  std::string_view text_;
  std::string_view source_;
  std::string strict_;
  std::vector<JsonToken> tokens_;
  std::string brackets_;  // Those that are open.
  std::size_t at_ = 0;
};

}  // namespace fathom
