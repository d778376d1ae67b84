#include "text/json.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "text/json_tokens.h"
#include "text/numeral.h"
#include "text/words.h"

namespace fathom {
namespace {

using Kind = Json::Kind;

/// Receives nlohmann's events, one for each token, and builds the tree.
class TreeBuilder final : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit TreeBuilder(const JsonTokens& tokens) : tokens_(tokens) {}

  Json take_root() { return std::move(root_); }

  bool null() override { return add(start(Kind::kNull)); }
  bool boolean(bool value) override { return add(start(Kind::kBoolean, value ? "true" : "false")); }
  bool number_integer(number_integer_t /*value*/) override { return add_number(); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return add_number(); }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return add_number(); }
  bool string(string_t& value) override { return add(start(Kind::kString, std::move(value))); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Kind::kObject); }
  bool start_array(std::size_t /*size*/) override { return open(Kind::kArray); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    const JsonToken& token = tokens_.at(next_++);
    Level& level = levels_.back();
    if (!level.keys.insert(name_key(name)).second) {
      tokens_.fail(token.offset, fmt::format("duplicate key {}", in_quotes(name)));
    }
    level.key = std::move(name);
    return true;
  }

  bool parse_error(std::size_t position, const std::string& last_token,
                   const nlohmann::json::exception& error) override {
    // nlohmann's message has its own idea of the position, and repeats a token of any length.
    std::string cause = error.what();
    cause.erase(0, cause.find("syntax error"));
    if (const std::size_t echo = cause.find("; last read: '"); echo != std::string::npos) {
      cause.erase(echo, std::string_view("; last read: ''").size() + last_token.size());
    }
    tokens_.fail(position - 1, "JSON " + printable(cause));
  }

 private:
  struct Level {
    Json value;
    std::string key = {};
    std::set<std::string> keys = {};
  };

  Json start(Kind kind, std::string text = {}) {
    const JsonToken& token = tokens_.at(next_++);
    return {.kind = kind, .text = std::move(text), .line = token.line, .column = token.column};
  }

  bool add_number() { return add(start(Kind::kNumber, std::string(tokens_.at(next_).number))); }

  bool add(Json value) {
    if (levels_.empty()) {
      root_ = std::move(value);
    } else {
      levels_.back().value.add(levels_.back().key, std::move(value));
    }
    return true;
  }

  bool open(Kind kind) {
    levels_.push_back({start(kind)});
    return true;
  }

  bool close() {
    Json value = std::move(levels_.back().value);
    levels_.pop_back();
    return add(std::move(value));
  }

  const JsonTokens& tokens_;
  std::size_t next_ = 0;
  std::vector<Level> levels_;
  Json root_;
};

std::string escaped(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string write_value(const Json& value, std::size_t indent) {
  constexpr std::size_t kLineWidth = 90;
  if (value.kind == Kind::kNull) return "null";
  if (value.kind == Kind::kString) return escaped(value.text);
  if (value.kind == Kind::kBoolean || value.kind == Kind::kNumber) return value.text;

  const bool object = value.kind == Kind::kObject;
  const std::string_view brackets = object ? "{}" : "[]";
  std::vector<std::string> items;
  items.reserve(value.items.size());
  for (const Json& item : value.items) {
    items.push_back((object ? escaped(item.key) + ": " : "") + write_value(item, indent + 2));
  }
  std::string line = fmt::format("{}{}{}", brackets[0], fmt::join(items, ", "), brackets[1]);
  if (items.empty() || (indent > 0 && indent + value.key.size() + line.size() <= kLineWidth)) return line;
  const std::string margin = fmt::format("\n{:{}}", "", indent);
  return fmt::format("{0}{1}  {2}{1}{3}", brackets[0], margin, fmt::join(items, fmt::format(",{}  ", margin)),
                     brackets[1]);
}

}  // namespace

Json Json::boolean(bool value) { return {Kind::kBoolean, value ? "true" : "false"}; }
Json Json::number(double value) { return {Kind::kNumber, shortest_decimal(value)}; }
Json Json::integer(std::int64_t value) { return {Kind::kNumber, std::to_string(value)}; }
Json Json::string(std::string_view value) { return {Kind::kString, std::string(value)}; }
Json Json::array(std::vector<Json> values) { return {Kind::kArray, {}, std::move(values)}; }
Json Json::object() { return {Kind::kObject}; }

Json& Json::add(std::string_view name, Json value) {
  value.key = name;
  items.push_back(std::move(value));
  return *this;
}

Json parse_json(std::string_view text, std::string_view source) {
  const JsonTokens tokens(text, source);
  TreeBuilder builder(tokens);
  nlohmann::json::sax_parse(tokens.strict_text(), &builder);
  return builder.take_root();
}

std::string write_json(const Json& value) { return write_value(value, 0) + "\n"; }

}  // namespace fathom
