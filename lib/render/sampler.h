#pragma once

#include <tbb/enumerable_thread_specific.h>

#include <atomic>
#include <optional>
#include <span>

#include "kernel/trace.h"

namespace fathom {

using Workspaces = tbb::enumerable_thread_specific<Workspace>;

/// The kernel set up for one scene at one effort. Its members are thread-safe.
class Sampler {
 public:
  /// With `series`, pixels open with a series approximation wherever that saves time.
  Sampler(const Scene& scene, const Effort& effort, bool series, Workspaces& workspaces, Monitor& monitor);

  /// Traces neighbouring sites on the calling thread.
  void trace(std::span<const Site> sites, Samples& out) const;

  /// Traces sites from all over the view in parallel. Sample k is that of `places[k]`.
  Samples trace_scattered(std::span<const Complex> places) const;

  /// All that has been traced so far.
  Work work() const { return {steps_, jumps_, undecided_}; }

 private:
  void run(const std::optional<Series>& series, std::span<const Site> sites, Samples& out) const;

  const Scene& scene_;
  Effort effort_;
  Thresholds thresholds_;
  Workspaces& workspaces_;
  Monitor& monitor_;
  std::optional<Series> frame_series_;
  mutable std::atomic<std::int64_t> steps_ = 0;
  mutable std::atomic<std::int64_t> jumps_ = 0;
  mutable std::atomic<std::int64_t> undecided_ = 0;
};

}  // namespace fathom
