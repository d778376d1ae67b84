// Fraktaler 3's .f3.toml.
#pragma once

#include <string>

#include "fathom/monitor.h"
#include "location/draft.h"
#include "text/field.h"

namespace fathom {

/// Whether a TOML file has any of its tables; rust-fractal's have none.
bool is_fraktaler3(const Field& root);

void merge_fraktaler3(const Field& root, Draft& draft, Monitor& monitor);

/// Throws an InputError if the format cannot hold the shape, and warns of anything else that is lost.
std::string write_fraktaler3(const Location& location, const std::string& name, Monitor& monitor);

}  // namespace fathom
