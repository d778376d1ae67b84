// Which format a text is in.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fathom {

/// kPastedKfr is pasted text that has only the place of a .kfr, and so its axis.
enum class TextFormat { kJson, kKfr, kKfp, kMap, kToml, kUrl, kIni, kImt, kPasted, kPastedKfr };

/// In any letter case.
std::optional<TextFormat> format_by_extension(std::string_view path);

/// The format of decoded text: that of its extension, unless it is plain that the text is only pasted
/// coordinates. Throws an InputError if it is none that fathom reads.
TextFormat format_of(std::string_view text, std::optional<TextFormat> by_extension, const std::string& name);

}  // namespace fathom
