#pragma once

#include "fathom/monitor.h"
#include "location/draft.h"
#include "text/field.h"

namespace fathom {

/// rust-fractal's flat TOML: a location, render options, or both.
void merge_rust_fractal(const Field& root, Draft& draft, Monitor& monitor);

}  // namespace fathom
