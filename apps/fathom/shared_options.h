// The options that several commands take, and what they mean.
#pragma once

#include <string>
#include <vector>

#include "command.h"
#include "render/frame.h"

namespace fathom::cli {

/// -o, which is required.
Option output_option(std::string_view value, std::string_view help, bool repeats = false);

/// --no-bla and --epsilon.
Options accuracy_options();
FrameOptions frame_options(const Arguments& arguments);

/// --exr-compression, --stats, --cache and --shard.
Options batch_options(std::string_view shard_help);

/// Whether --exr-compression asks for zip.
bool compress_exr(const Arguments& arguments);

struct ShardChoice {
  int index = 0;
  int count = 1;
};
ShardChoice shard_choice(const Arguments& arguments);

/// Throws InputError if `path` is one of the inputs, under any name.
void refuse_input_as_output(const Arguments& arguments, const std::string& path);

}  // namespace fathom::cli
