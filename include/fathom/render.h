// A location in; samples, pixels or a file out. Work runs on the threads of the caller's oneTBB arena,
// which by default are all that there are, and gives the same bits for any number of them. A location
// beyond fathom's limits throws InputError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "fathom/location.h"
#include "fathom/monitor.h"
#include "fathom/samples.h"

namespace fathom {

struct Image {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> rgb;  ///< sRGB bytes, three to a pixel, row by row from the top.
};

/// What iteration finds at the centre of each pixel.
Samples render_samples(const Location& location, Monitor& monitor);

/// The coloured, lit and antialiased picture.
Image render_image(const Location& location, Monitor& monitor);

/// Writes a .png or a raw .exr, whole or not at all, in memory that does not grow with its height.
void render_file(const Location& location, const std::filesystem::path& path, Monitor& monitor);

}  // namespace fathom
