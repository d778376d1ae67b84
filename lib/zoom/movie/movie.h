#pragma once

#include <functional>
#include <optional>
#include <string>

#include "fathom/monitor.h"
#include "io/output_file.h"
#include "zoom/movie/encoding.h"
#include "zoom/movie/ffmpeg.h"
#include "zoom/movie/video_frame.h"

namespace fathom {

/// A movie being written: plain Y4M directly, and all else through ffmpeg.
class Movie {
 public:
  using ZoomOf = std::function<std::string(int frame)>;

  /// Encodes one frame as a trial, so that whatever ffmpeg lacks or cannot read is an error at once.
  Movie(const std::string& path, int width, int height, MovieOptions options, Monitor& monitor);

  VideoFrame blank_frame() const { return {width_, height_, encoding_.format}; }
  /// `zoom_of` is for the caption.
  void start(int frames, const ZoomOf& zoom_of);
  void add(const VideoFrame& frame) { write("FRAME\n", frame.bytes()); }
  void commit();

 private:
  bool needs_ffmpeg() const { return !encoding_.is_y4m() || options_.caption; }
  void choose_encoder();
  /// The extras are the sound and the caption.
  void try_encoder(bool with_extras);
  void spawn(int output, int frames, const ZoomOf& zoom_of, bool with_extras);
  void write_header();
  void write(std::string_view text, Bytes bytes = {});

  int width_;
  int height_;
  MovieOptions options_;
  Monitor& monitor_;
  Encoding encoding_;
  OutputFile file_;
  Descriptor audio_;
  std::string encoder_;
  std::optional<Ffmpeg> ffmpeg_;
};

}  // namespace fathom
