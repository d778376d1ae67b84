#include "location_options.h"

#include <utility>

#include "io/output_file.h"
#include "load/overrides.h"

namespace fathom::cli {

Option look_option() { return {"--look", "NAME", "A named look, or a file with a look or a palette"}; }

Options location_options() {
  return {
      {"--size", "WxH", "Image size in pixels, or a name such as 720p or 4k (default: 1920x1080)"},
      {"--center", "RE,IM", "The centre, as decimals of any length"},
      {"--zoom", "Z", "Magnification: the image is 4 / Z high"},
      {"--iterations", "N|auto", "The iteration limit (default: auto)"},
      {"--samples", "N", "Samples per pixel, for antialiasing (default: 1)"},
      look_option(),
      {"--formula", "TEXT", "A formula's name, or a map such as 'z^3 - z + c'"},
      {"--start", "TEXT", "The start of each orbit, as an expression in c (default: 0)"},
      {"--julia", "RE,IM", "Draw the Julia set of this c"},
      {"--rotate", "DEGREES", "The view's rotation, counter-clockwise"},
      {"--at", "X,Y", "Centre on this point of the location's image, in pixels from its top left corner"},
      {"--zoom-by", "F", "Multiply the zoom"},
  };
}

Location load_location(const Arguments& arguments, Monitor& monitor, Location base) {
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
                               .look = arguments.text("--look"),
                               .formula = arguments.text("--formula"),
                               .start = arguments.text("--start"),
                               .julia = arguments.text("--julia"),
                               .rotate = arguments.text("--rotate"),
                               .at = arguments.text("--at"),
                               .zoom_by = arguments.text("--zoom-by")};
  return fathom::load_location(arguments.inputs, overrides, monitor, std::move(base));
}

}  // namespace fathom::cli
