#pragma once

#include "fathom/monitor.h"
#include "location/draft.h"
#include "text/field.h"

namespace fathom {

/// Imagina's .imt, as lines of `Key: value`.
void merge_imagina(const Field& root, Draft& draft, Monitor& monitor);

}  // namespace fathom
