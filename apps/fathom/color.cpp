#include "fathom/error.h"
#include "image_options.h"
#include "location/embedded.h"
#include "location/overrides.h"
#include "location_options.h"
#include "picture/recolor.h"
#include "shared_options.h"

namespace fathom::cli {
namespace {

int color(const Arguments& arguments, Monitor& monitor) {
  if (arguments.inputs.empty()) throw InputError("name the raw .exr file to colour");
  const StoredImage raw(arguments.inputs.front());
  Location location = location_of_raw(raw.info, raw.name, monitor);
  // The data fixes everything but the look.
  const std::vector<std::string> looks(arguments.inputs.begin() + 1, arguments.inputs.end());
  location.look = load_location(looks, {.look = arguments.text("--look")}, monitor, location).look;

  std::vector<std::string> inputs = arguments.inputs;
  if (const auto look = arguments.text("--look")) inputs.push_back(*look);
  Outputs outputs(arguments.all("--output"), output_options(arguments), inputs, monitor);
  recolor(raw, location, outputs, monitor);
  return kExitDone;
}

}  // namespace

Command color_command() {
  return {.name = "color",
          .summary = "Colour a raw EXR again, with no iteration",
          .inputs = "RAW.exr [LOCATION...]",
          .options = {images_option(), look_option(), depth_option(), channels_option(),
                      exr_compression_option()},
          .examples = {"fathom color flake.exr --look gold -o flake.png",
                       "fathom color flake.exr my-look.json --depth 16 -o flake.png"},
          .run = color};
}

}  // namespace fathom::cli
