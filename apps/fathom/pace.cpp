#include "pace.h"

#include <algorithm>

namespace fathom::cli {
namespace {

/// Shorter stretches measure the scheduler.
constexpr double kShortestSeconds = 0.3;
/// Between the rates of the two halves. Beyond it, the rest is unlikely to go like either.
constexpr double kSteadyRatio = 1.3;
/// Of the time so far, between marks. It keeps a week's to a few hundred.
constexpr double kMarkSpacing = 0.05;

}  // namespace

void Pace::observe(double seconds, double fraction) {
  if (!marks_.empty() && fraction <= marks_.back().fraction) return;
  if (marks_.size() > 1) {
    const double gap = marks_.back().seconds - marks_[marks_.size() - 2].seconds;
    if (gap < kMarkSpacing * std::max(kShortestSeconds, seconds - marks_.front().seconds)) marks_.pop_back();
  }
  marks_.push_back({seconds, fraction});
}

std::optional<double> Pace::seconds_left(double now) const {
  if (marks_.size() < 3 || marks_.back().seconds - marks_.front().seconds < kShortestSeconds)
    return std::nullopt;
  const Mark& first = marks_.front();
  const Mark& last = marks_.back();
  const Mark& middle = *std::find_if(marks_.begin() + 1, marks_.end() - 2, [&](const Mark& mark) {
    return 2 * mark.seconds >= first.seconds + last.seconds;
  });
  const auto pace = [](const Mark& from, const Mark& to) {
    return (to.seconds - from.seconds) / (to.fraction - from.fraction);
  };
  const double early = pace(first, middle);
  const double late = pace(middle, last);
  const double left = late * (1 - last.fraction) - (now - last.seconds);
  const bool stalled = now - last.seconds > last.seconds - middle.seconds;
  if (std::max(early, late) > kSteadyRatio * std::min(early, late) || left < 0 || stalled)
    return std::nullopt;
  return left;
}

}  // namespace fathom::cli
