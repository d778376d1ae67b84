#include "zoom/tracer.h"

#include <chrono>
#include <utility>

namespace fathom {

Tracer::Tracer(ReferenceSource source, const FrameOptions& options, Monitor& monitor)
    : source_(std::move(source)), options_(options), monitor_(monitor) {}

void Tracer::trace(const Location& view, Projection projection,
                   const std::function<void(const Frame&)>& use) {
  if (!reference_) {
    const auto start = std::chrono::steady_clock::now();
    reference_ = source_();
    totals_.reference_seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }
  options_.projection = projection;
  const Frame frame(view, options_, monitor_, reference_);
  use(frame);

  FrameStats sum = frame.stats();
  for (const auto time :
       {&FrameStats::reference_seconds, &FrameStats::tree_seconds, &FrameStats::probe_seconds}) {
    sum.*time += totals_.*time;
  }
  for (const auto count :
       {&FrameStats::samples, &FrameStats::undecided, &FrameStats::steps, &FrameStats::jumps}) {
    sum.*count += totals_.*count;
  }
  totals_ = std::move(sum);
}

}  // namespace fathom
