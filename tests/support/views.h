#pragma once

#include <string>

#include "fathom/location_io.h"

namespace fathom::testing {

inline Location view(const Coordinates& center, const std::string& zoom, std::int64_t iterations,
                     int width = 21, int height = 13) {
  Location location;
  location.center = center;
  location.zoom = zoom;
  location.iterations = iterations;
  location.width = width;
  location.height = height;
  return location;
}

inline Location example(const std::string& name, int width, int height) {
  Monitor monitor;
  Location location =
      load_location({std::string(FATHOM_SOURCE_DIR) + "/examples/" + name + ".json"}, monitor);
  location.width = width;
  location.height = height;
  return location;
}

}  // namespace fathom::testing
