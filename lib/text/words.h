// Names and free text as people type them.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fathom {

constexpr std::size_t kNotFound = std::string_view::npos;
constexpr std::string_view kNoBreakSpace = "\u00a0";

/// Without ASCII white space and no-break spaces at either end.
std::string_view trim(std::string_view text);

std::string lower_case(std::string_view text);

/// With `to` in place of every `from`.
std::string replaced(std::string_view text, std::string_view from, std::string_view to);

/// Removes the first line from `text`, and returns it without its end.
std::string_view take_line(std::string_view& text);

/// Whether a trimmed line is empty, or starts with #, ; or //.
bool is_blank_or_comment(std::string_view line);

/// The pieces between separators, empty ones too. Both of these stop splitting at limits::kValues pieces.
std::vector<std::string_view> split(std::string_view text, char separator);

/// The pieces between runs of white space and commas.
std::vector<std::string_view> split_words(std::string_view text);

/// Whether `word` is one of `words`, which have spaces between.
bool is_among(std::string_view word, std::string_view words);

/// What is left of a name without its letter case, spaces, hyphens and underscores.
std::string name_key(std::string_view name);

inline bool same_name(std::string_view a, std::string_view b) { return name_key(a) == name_key(b); }

/// The known name that `name` is most likely a slip for; empty if none is close.
std::string_view nearest_name(std::string_view name, std::span<const std::string_view> known);

/// "did you mean "x"?" for the nearest known name if one is close, else a list of them all.
std::string suggest(std::string_view name, std::span<const std::string_view> known);

/// Safe for a terminal: control characters and bytes that are not UTF-8 become \xNN.
std::string printable(std::string_view text);

/// A user's text for a message: printable, in quotes, and cut short if it is long.
std::string in_quotes(std::string_view text);

}  // namespace fathom
