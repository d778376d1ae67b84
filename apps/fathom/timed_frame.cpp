#include "timed_frame.h"

#include "cache/orbit_cache.h"

namespace fathom::cli {

TimedFrame::TimedFrame(const Arguments& arguments, const Location& location, const FrameOptions& options,
                       const Stopwatch& clock, Monitor& monitor)
    : location_(location), clock_(clock) {
  const Stopwatch cache_clock;
  const auto cache = arguments.text("--cache");
  auto reference = cache ? cached_reference(*cache, location, Projection::kFlat, monitor) : nullptr;
  cache_seconds_ = cache_clock.seconds();
  frame_ = std::make_unique<Frame>(location, options, monitor, std::move(reference));
  setup_seconds_ = clock.seconds();
}

Json TimedFrame::stats(double pixels) const {
  FrameStats totals = frame_->stats();
  totals.reference_seconds += cache_seconds_;
  const double total = clock_.seconds();
  return stats_json(totals, location_, pixels, total - setup_seconds_, total)
      .add("iterations", Json::integer(frame_->iterations()));
}

}  // namespace fathom::cli
