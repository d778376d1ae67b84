#pragma once

#include "fathom/monitor.h"
#include "location/draft.h"
#include "text/field.h"

namespace fathom {

/// Replaces the look, if the file has any of rust-fractal's colour settings. A palette and its settings may
/// come from different files.
void merge_rust_fractal_colors(const Field& root, Draft& draft, Monitor& monitor);

}  // namespace fathom
