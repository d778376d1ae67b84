#include "zoom/sequence_monitor.h"

#include <fmt/core.h>

#include "base/cancel.h"

namespace fathom {

void SequenceMonitor::start_frame(std::string_view phase, int frame, int done, int total) {
  throw_if_cancelled(outer_);
  phase_ = phase;
  frame_ = frame;
  done_ = done;
  total_ = total;
  progress(phase, 0);
}

void SequenceMonitor::finish() {
  outer_.progress(phase_, 1);
  const int held_back = warnings_.exchange(0) - 1;
  if (held_back > 0) outer_.warn(fmt::format("{} more such warnings came from later frames", held_back));
}

void SequenceMonitor::progress(std::string_view phase, double fraction) {
  outer_.progress(phase_, (done_ + (phase == "render" ? fraction : 0)) / total_);
}

void SequenceMonitor::warn(std::string_view message) {
  if (warnings_++ == 0) outer_.warn(fmt::format("frame {}: {}", frame_, message));
}

}  // namespace fathom
