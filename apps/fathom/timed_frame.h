#pragma once

#include "arguments.h"
#include "render/frame.h"
#include "stats.h"

namespace fathom::cli {

/// The one frame of a run, with its reference from --cache, and its times for --stats.
class TimedFrame {
 public:
  /// `clock` has run since the command began, and must outlive this.
  TimedFrame(const Arguments& arguments, const Location& location, const FrameOptions& options,
             const Stopwatch& clock, Monitor& monitor);

  const Frame& frame() const { return *frame_; }
  /// Once this many pixels are done.
  Json stats(double pixels) const;

 private:
  const Location& location_;
  const Stopwatch& clock_;
  std::unique_ptr<const Frame> frame_;
  double cache_seconds_ = 0;
  double setup_seconds_ = 0;
};

}  // namespace fathom::cli
