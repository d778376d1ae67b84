// The options that several commands take, and what they mean.
#pragma once

#include <string_view>

#include "command.h"
#include "picture/outputs.h"
#include "render/frame.h"

namespace fathom::cli {

/// -o, which is required.
Option output_option(std::string_view value, std::string_view help, bool repeats = false);

/// --no-bla and --epsilon.
Options accuracy_options();
FrameOptions frame_options(const Arguments& arguments);

Option stats_option();
Option cache_option();

/// --exr-compression, --stats, --cache and --shard.
Options batch_options(std::string_view shard_help);
Option exr_compression_option();

Shard shard_choice(const Arguments& arguments);

}  // namespace fathom::cli
