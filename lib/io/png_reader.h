#pragma once

#include <cstdint>
#include <vector>

#include "io/image_info.h"
#include "io/input_file.h"

namespace fathom {

/// Reads to the end of the file, as text may follow the pixels. These are skipped unless `decode` is set.
ImageInfo read_png(const InputFile& file, bool decode);

/// Interleaved RGB of 8 or 16 bits, the high byte first, with no change of gamma.
std::vector<std::uint8_t> read_png_pixels(const InputFile& file, int bits);

}  // namespace fathom
