#pragma once

#include <string_view>

#include "fathom/monitor.h"
#include "location/draft.h"

namespace fathom {

/// A web address, with or without its scheme, or just its query.
bool is_url(std::string_view text);

/// Reads the address's query. Nothing is fetched.
void merge_very_plotter(std::string_view url, Draft& draft, Monitor& monitor);

}  // namespace fathom
