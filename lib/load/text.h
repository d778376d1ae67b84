#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fathom/monitor.h"
#include "load/text_format.h"
#include "location/draft.h"

namespace fathom {

/// Decodes a text file and merges it. `format` is what its name says, if anything.
void merge_text(std::string_view bytes, const std::string& name, std::optional<TextFormat> format,
                Draft& draft, Monitor& monitor);

}  // namespace fathom
