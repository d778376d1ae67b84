#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fathom/monitor.h"
#include "io/output_file.h"
#include "zoom/ffmpeg.h"
#include "zoom/video_frame.h"

namespace fathom {

struct FrameRate {
  std::int64_t frames = 30;
  std::int64_t seconds = 1;
};

struct MovieOptions {
  FrameRate rate;
  int crf = 18;                     ///< Lower is better and larger.
  std::string preset = "veryfast";  ///< x264's.
};

/// Whether the name is "-" or has the extension of a movie.
bool is_movie(std::string_view path);

/// A movie being written: Y4M directly, and the other formats through ffmpeg.
class Movie {
 public:
  Movie(const std::string& path, int width, int height, const MovieOptions& options, Monitor& monitor);

  void add(const VideoFrame& frame);
  void commit();

 private:
  void write(std::string_view text, Bytes bytes = {});

  OutputFile file_;
  std::optional<Ffmpeg> encoder_;
};

}  // namespace fathom
