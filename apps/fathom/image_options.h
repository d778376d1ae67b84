// The options of commands that write images.
#pragma once

#include "command.h"
#include "picture/outputs.h"

namespace fathom::cli {

/// -o, any number of times.
Option images_option();
Option depth_option();
Option quality_option();
Option channels_option();
Option uniform_samples_option();

/// From --exr-compression, --depth, --quality and --channels. Warns of options that no output has a use for.
OutputOptions output_options(const Arguments& arguments, Monitor& monitor);

}  // namespace fathom::cli
