#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "fathom/location.h"
#include "picture/outputs.h"
#include "render/frame.h"
#include "zoom/frame_pattern.h"
#include "zoom/movie.h"
#include "zoom/path.h"
#include "zoom/strip_layout.h"

namespace fathom {

enum class ZoomMethod {
  kFull,    ///< Every frame is rendered.
  kFast,    ///< Frames are resampled from an exponential map.
  kStrips,  ///< The map's strips stand in place of frames, the deepest first.
};

/// A sequence, and what one process is to do with it.
struct ZoomJob {
  Location location;
  Motion motion;
  ZoomMethod method = ZoomMethod::kFull;
  std::optional<StripLayout> strip_size;  ///< For kStrips; by default it suits the location's size.
  FrameOptions frame_options;
  bool uniform_samples = false;

  std::vector<FramePattern> patterns;
  OutputOptions output_options;
  bool replace = false;  ///< Files made with other settings may be overwritten.
  Shard shard;

  /// With a pattern for PNG files, it is made from those when all of them are there.
  std::optional<std::string> movie;
  MovieOptions movie_options;

  std::optional<std::filesystem::path> cache;
  std::vector<std::string> inputs;         ///< No frame may replace one of these.
  std::vector<std::string> other_outputs;  ///< Nor have the name of one of these.
};

}  // namespace fathom
