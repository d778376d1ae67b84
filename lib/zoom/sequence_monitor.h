#pragma once

#include <atomic>
#include <string_view>

#include "fathom/monitor.h"

namespace fathom {

/// Turns the reports of single frames into those of a sequence: one measure of progress, no notes, and
/// one warning in place of thousands.
class SequenceMonitor final : public Monitor {
 public:
  explicit SequenceMonitor(Monitor& outer) : outer_(outer) {}

  /// `frame` is next, after `done` of the `total` of this phase, whose name must outlive the call.
  void start_frame(std::string_view phase, int frame, int done, int total);
  /// Ends the phase, and says how many warnings were held back.
  void finish();

  void progress(std::string_view phase, double fraction) override;
  void warn(std::string_view message) override;
  bool cancelled() override { return outer_.cancelled(); }

 private:
  Monitor& outer_;
  std::string_view phase_;
  int frame_ = 0;
  int done_ = 0;
  int total_ = 1;
  std::atomic<int> warnings_ = 0;
};

}  // namespace fathom
