#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fathom/monitor.h"
#include "location/draft.h"

namespace fathom {

enum class TextFormat { kJson, kKfr, kKfp, kMap, kToml, kUrl };

/// In any letter case.
std::optional<TextFormat> format_by_extension(std::string_view path);

/// Decodes a text file and merges it. Without a format, its first line that is no comment tells which.
void merge_text(std::string_view bytes, const std::string& name, std::optional<TextFormat> format,
                Draft& draft, Monitor& monitor);

}  // namespace fathom
