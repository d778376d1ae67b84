#pragma once

#include <string_view>

#include "fathom/monitor.h"
#include "text/field.h"

namespace fathom {

/// Whether a file's known keys have said where the view is.
enum class Center { kGiven, kMissing };

/// Warns of each key that a reader did not look up, or that is repeated with another value. Where the centre
/// is missing, a number under an unknown key may be meant as a part of it, so the file is refused. `harmless`
/// lists, with spaces between, the keys and tables that are known not to change the picture.
void report_unused_keys(const Field& root, std::string_view harmless, Center center, Monitor& monitor);

}  // namespace fathom
