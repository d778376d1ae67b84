#pragma once

#include <string>
#include <string_view>

#include "location/draft.h"

namespace fathom {

/// Replaces the look's palette with lines of red, green and blue, each followed by any remark.
void merge_fractint_map(std::string_view text, const std::string& name, Draft& draft);

}  // namespace fathom
