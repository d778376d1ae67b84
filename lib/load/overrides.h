#pragma once

#include <array>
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
  std::optional<std::string> look = {};     ///< A look's name, or a file that holds a look or a palette.
  std::optional<std::string> formula = {};  ///< A name or a map.
  std::optional<std::string> start = {};
  std::optional<std::string> julia = {};  ///< RE,IM, or "none".
  std::optional<std::string> rotate = {};
  std::optional<std::string> at = {};  ///< X,Y, in pixels from the top left corner of the sources' image.
  std::optional<std::string> zoom_by = {};
};

/// Merges the sources onto `base` from left to right, and then the flags. An error names its file or flag.
Location load_location(const std::vector<std::string>& sources, const Overrides& overrides, Monitor& monitor,
                       Location base = {});

/// The value of another flag that takes a zoom, such as --from-zoom, in the form of Location::zoom.
std::string parse_zoom(std::string_view typed, std::string_view flag);

/// The width and height from a flag's value, such as 800x600, 1080p or 4k.
std::array<int, 2> parse_size(std::string_view typed, std::string_view flag);

}  // namespace fathom
