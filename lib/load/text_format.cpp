#include "load/text_format.h"

#include <array>
#include <utility>

#include "fathom/error.h"
#include "foreign/fractint_map.h"
#include "foreign/fraktaler3.h"
#include "foreign/key_value_text.h"
#include "foreign/kfr.h"
#include "foreign/kfr_look.h"
#include "foreign/rust_fractal.h"
#include "foreign/toml_text.h"
#include "foreign/very_plotter.h"
#include "location/json_format.h"
#include "text/decode.h"
#include "text/words.h"

namespace fathom {
namespace {

constexpr std::array<std::pair<std::string_view, TextFormat>, 6> kExtensions = {{
    {".json", TextFormat::kJson},
    {".jsonc", TextFormat::kJson},
    {".kfr", TextFormat::kKfr},
    {".kfp", TextFormat::kKfp},
    {".map", TextFormat::kMap},
    {".toml", TextFormat::kToml},
}};

TextFormat format_by_content(std::string_view text, const std::string& name) {
  std::string_view line;
  while (!text.empty() && is_blank_or_comment(line)) line = trim(take_line(text));
  if (line.starts_with('{') || line.starts_with("/*")) return TextFormat::kJson;
  if (is_url(line)) return TextFormat::kUrl;
  if (line.starts_with('[') || line.find('=') < line.find(':')) return TextFormat::kToml;
  if (line.find_first_of("0123456789") == 0) return TextFormat::kMap;
  if (line.find(':') != std::string_view::npos) return TextFormat::kKfr;
  throw InputError(name + ": not a location in any known format: JSON, .kfr, .kfp, .map, .toml, PNG or EXR");
}

/// Text that was copied from a web page or a chat may still be in Markdown's fence. Lines keep their numbers.
std::string without_fence(std::string text) {
  constexpr std::string_view kFence = "```";
  if (!text.starts_with(kFence)) return text;
  text.erase(0, text.find('\n'));
  return text.substr(0, text.rfind(kFence));
}

void merge_toml(const Field& root, Draft& draft, Monitor& monitor) {
  (is_fraktaler3(root) ? merge_fraktaler3 : merge_rust_fractal)(root, draft, monitor);
}

}  // namespace

std::optional<TextFormat> format_by_extension(std::string_view path) {
  const std::string lower = lower_case(path);
  for (const auto& [extension, format] : kExtensions) {
    if (lower.ends_with(extension)) return format;
  }
  return std::nullopt;
}

void merge_text(std::string_view bytes, const std::string& name, std::optional<TextFormat> format,
                Draft& draft, Monitor& monitor) {
  const std::string text = without_fence(decode_text(bytes, name, monitor));
  if (trim(text).empty()) throw InputError(name + ": the file is empty");
  Json tree;
  const auto root = [&](Json parsed) { return Field(tree = std::move(parsed), name); };
  switch (format ? *format : format_by_content(text, name)) {
    case TextFormat::kJson:
      return merge_json(root(parse_json(text, name)), draft);
    case TextFormat::kKfr:
      return merge_kfr(root(parse_key_values(text, name)), draft, monitor);
    case TextFormat::kKfp:
      return merge_kfp(root(parse_key_values(text, name)), draft, monitor);
    case TextFormat::kToml:
      return merge_toml(root(parse_toml(text, name)), draft, monitor);
    case TextFormat::kMap:
      return merge_fractint_map(text, name, draft);
    case TextFormat::kUrl:
      return merge_very_plotter(trim(text), draft, monitor);
  }
}

}  // namespace fathom
