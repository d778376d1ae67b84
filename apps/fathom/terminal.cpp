#include "terminal.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "fathom/error.h"
#include "signals.h"
#include "text/words.h"

namespace fathom::cli {
namespace {

using Seconds = std::chrono::duration<double>;

std::string duration_text(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::min(seconds + 1, 1e12));
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

bool is_interactive() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

// A report that cannot be written is no reason to stop the work.
void report(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

}  // namespace

void print_result(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Error("cannot write to standard output: " + std::generic_category().message(errno));
  }
}

TerminalMonitor::TerminalMonitor() : interactive_(is_interactive()) {}

TerminalMonitor::~TerminalMonitor() { erase_status(); }

void TerminalMonitor::progress(std::string_view phase, double fraction) {
  if (quiet_) return;
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock) return;
  const Clock::time_point now = Clock::now();
  if (phase != phase_ || fraction < phase_start_fraction_) {
    phase_ = phase;
    phase_start_ = now;
    phase_start_fraction_ = fraction;
  }
  if (fraction >= 1) return erase_status();

  // In a log the lines grow further apart, so that days of work still fit on a few screens.
  const double interval = interactive_ ? 0.1 : std::clamp(Seconds(now - start_).count() / 4, 5.0, 1800.0);
  if (Seconds(now - last_shown_).count() < interval) return;
  last_shown_ = now;

  std::string status = fmt::format("{} {:.0f}%", printable(phase), std::min(100 * fraction, 99.0));
  const double elapsed = Seconds(now - phase_start_).count();
  if (const double done = fraction - phase_start_fraction_; done > 0 && elapsed > 0.05) {
    status += fmt::format(", {} left", duration_text(elapsed * (1 - fraction) / done));
  }
  report(interactive_ ? "\r" + status + "\x1b[K" : "fathom: " + status + "\n");
  status_visible_ = interactive_;
}

void TerminalMonitor::note(std::string_view message) {
  if (!quiet_) print_line("", message);
}

void TerminalMonitor::warn(std::string_view message) { print_line("warning: ", message); }

void TerminalMonitor::error(std::string_view message) { print_line("error: ", message); }

bool TerminalMonitor::cancelled() { return stop_signal() != 0; }

void TerminalMonitor::print_line(std::string_view prefix, std::string_view message) {
  const std::lock_guard lock(mutex_);
  erase_status();
  report(fmt::format("fathom: {}{}\n", prefix, printable(message)));
}

void TerminalMonitor::erase_status() {
  if (status_visible_) report("\r\x1b[K");
  status_visible_ = false;
}

}  // namespace fathom::cli
