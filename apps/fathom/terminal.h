#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>
#include <string_view>

#include "fathom/monitor.h"

namespace fathom::cli {

/// Writes a command's result to standard output, or throws.
void print_result(std::string_view text);

/// Reports on standard error: one line that updates on a terminal, and a few plain lines in a log.
class TerminalMonitor final : public Monitor {
 public:
  TerminalMonitor();
  ~TerminalMonitor() override;
  TerminalMonitor(const TerminalMonitor&) = delete;
  TerminalMonitor& operator=(const TerminalMonitor&) = delete;

  /// Leaves only warnings and errors.
  void set_quiet(bool quiet) { quiet_ = quiet; }
  void error(std::string_view message);

  void progress(std::string_view phase, double fraction) override;
  void note(std::string_view message) override;
  void warn(std::string_view message) override;
  bool cancelled() override;

 private:
  using Clock = std::chrono::steady_clock;

  void print_line(std::string_view prefix, std::string_view message);
  void erase_status();

  const bool interactive_;
  std::atomic<bool> quiet_ = false;
  std::mutex mutex_;
  const Clock::time_point start_ = Clock::now();
  Clock::time_point last_shown_ = start_;
  std::string phase_;
  Clock::time_point phase_start_;
  double phase_start_fraction_ = 0;
  bool status_visible_ = false;
};

}  // namespace fathom::cli
