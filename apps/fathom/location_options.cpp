#include "location_options.h"

#include "io/output_file.h"
#include "load/overrides.h"

namespace fathom::cli {

Option look_option() { return {"--look", "NAME", "A named look, or a file with a look or a palette"}; }

Options location_options() {
  return {
      {"--size", "WxH", "Image size in pixels (default: 1920x1080)"},
      {"--center", "RE,IM", "The centre, as decimals of any length"},
      {"--zoom", "Z", "Magnification: the image is 4 / Z high"},
      {"--iterations", "N|auto", "The iteration limit (default: auto)"},
      {"--samples", "N", "Samples per pixel, for antialiasing (default: 1)"},
      look_option(),
  };
}

Location load_location(const Arguments& arguments, Monitor& monitor) {
  std::vector<std::string> inputs = arguments.inputs;
  if (const auto look = arguments.text("--look")) inputs.push_back(*look);
  for (const char* option : {"--output", "--stats"}) {
    for (const std::string& path : arguments.all(option)) refuse_to_replace(path, inputs);
  }
  const Overrides overrides = {.size = arguments.text("--size"),
                               .center = arguments.text("--center"),
                               .zoom = arguments.text("--zoom"),
                               .iterations = arguments.text("--iterations"),
                               .samples = arguments.text("--samples"),
                               .look = arguments.text("--look")};
  return fathom::load_location(arguments.inputs, overrides, monitor);
}

}  // namespace fathom::cli
