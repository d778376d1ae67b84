#include "image_options.h"

#include "shared_options.h"

namespace fathom::cli {

Option images_option() {
  return output_option(
      "FILE", "A .png, .jpg or .exr to write, or - for a PNG on standard output; may be repeated", true);
}

Option depth_option() { return {"--depth", "8|16", "Bits per PNG channel (default: 8)"}; }

Option quality_option() { return {"--quality", "N", "Of a JPEG, from 1 to 100 (default: 95)"}; }

Option channels_option() {
  return {"--channels", "LIST",
          "What an EXR holds: any of raw, n, nf, t, de, rgb, stripe, interior, period, attractor"};
}

Option uniform_samples_option() {
  return {"--uniform-samples", "", "Take all the samples in every pixel, not only where they are needed"};
}

OutputOptions output_options(const Arguments& arguments) {
  OutputOptions options;
  const bool zip = arguments.choice("--exr-compression", {"zip", "none"}) == "zip";
  options.exr_compression = zip ? ExrCompression::kZip : ExrCompression::kNone;
  options.png_depth = arguments.choice("--depth", {"8", "16"}) == "8" ? 8 : 16;
  if (const auto quality = arguments.integer("--quality", 1, 100))
    options.jpeg_quality = static_cast<int>(*quality);
  if (const auto list = arguments.text("--channels")) options.exr_channels = parse_channels(*list);
  return options;
}

}  // namespace fathom::cli
