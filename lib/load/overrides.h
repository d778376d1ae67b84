#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fathom/location.h"
#include "fathom/monitor.h"

namespace fathom {

/// The flags that override a location, as they were typed.
struct Overrides {
  std::optional<std::string> size = {};    ///< WxH
  std::optional<std::string> center = {};  ///< RE,IM
  std::optional<std::string> zoom = {};
  std::optional<std::string> iterations = {};  ///< A count, or "auto".
  std::optional<std::string> samples = {};
  std::optional<std::string> look = {};  ///< A look's name, or a file that holds a look or a palette.
};

/// Merges the sources onto `base` from left to right, and then the flags. An error names its file or flag.
Location load_location(const std::vector<std::string>& sources, const Overrides& overrides, Monitor& monitor,
                       Location base = {});

/// The value of another flag that takes a zoom, such as --from-zoom, in the form of Location::zoom.
std::string parse_zoom(std::string_view typed, std::string_view flag);

}  // namespace fathom
