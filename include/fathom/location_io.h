// Locations from and to text. Bad input throws InputError; a setting that is read but cannot be
// honoured, and changes only colours, goes to Monitor::warn.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fathom/location.h"
#include "fathom/monitor.h"

namespace fathom {

/// Merges locations from left to right. Each source is a file in any format that fathom reads, `-` for
/// standard input, or a Very Plotter URL, which is never fetched.
Location load_location(const std::vector<std::string>& sources, Monitor& monitor);

/// Merges the text of a location onto `base`. `name` stands for it in messages, and its extension, if
/// it has a known one, tells the format; otherwise the text does.
Location parse_location(std::string_view text, std::string_view name, Monitor& monitor, Location base = {});

/// JSON that parse_location reads back exactly.
std::string to_json(const Location& location);

}  // namespace fathom
