#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fathom::cli {

/// What was typed for one command. Options go by their long names, such as "--output". A value that
/// does not fit is an InputError that names the option.
struct Arguments {
  std::vector<std::string> inputs;
  std::map<std::string, std::vector<std::string>, std::less<>> options;

  bool has(std::string_view name) const { return options.contains(name); }
  std::vector<std::string> all(std::string_view name) const;
  std::optional<std::string> text(std::string_view name) const;
  std::optional<std::int64_t> integer(std::string_view name, std::int64_t min, std::int64_t max) const;
  std::optional<double> number(std::string_view name, double min, double max) const;
  /// The first of `choices` is the default.
  std::string_view choice(std::string_view name, std::initializer_list<std::string_view> choices) const;
};

/// Takes "1e6" too. `name` is for the message.
std::int64_t parse_integer(std::string_view name, std::string_view text, std::int64_t min, std::int64_t max);

}  // namespace fathom::cli
