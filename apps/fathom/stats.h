#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "arguments.h"
#include "io/output_file.h"
#include "render/frame.h"
#include "text/json.h"

namespace fathom::cli {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// What a command with no phases reports: its time and its threads.
Json run_json(double total_seconds);

/// What `render`, `zoom` and `verify` report, for this many pixels of images like the location's.
Json stats_json(const FrameStats& stats, const Location& location, double pixels, double pixel_seconds,
                double total_seconds);

/// The file of --stats, opened before the work so that a bad path is found at once.
class StatsFile {
 public:
  StatsFile(const Arguments& arguments, Monitor& monitor);

  /// Does nothing if the option was not given.
  void write(const Json& stats);

 private:
  std::optional<OutputFile> file_;
};

}  // namespace fathom::cli
