#pragma once

#include "io/image_info.h"
#include "io/input_file.h"

namespace fathom {

/// Reads to the end of the file, as text may follow the pixels. These are skipped unless `decode` is set.
ImageInfo read_png(const InputFile& file, bool decode);

}  // namespace fathom
