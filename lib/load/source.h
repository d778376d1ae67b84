#pragma once

#include <string>

#include "fathom/monitor.h"
#include "location/draft.h"

namespace fathom {

/// Merges what a user named as a location: a file of any format, `-` or a URL.
void merge_source(const std::string& source, Draft& draft, Monitor& monitor);

}  // namespace fathom
