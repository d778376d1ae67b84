#pragma once

#include <span>

#include "kernel/batch.h"
#include "kernel/scene.h"
#include "kernel/series.h"

namespace fathom {

/// A point to trace.
struct Site {
  Complex u;
  std::size_t index = 0;  ///< Where its sample goes.
};

/// Totals over pixels.
struct Work {
  std::int64_t steps = 0;
  std::int64_t jumps = 0;
  std::int64_t undecided = 0;
};

/// One call of the kernel.
struct Job {
  const Scene& scene;
  const Effort& effort;
  const Thresholds& thresholds;
  Workspace& workspace;
  Monitor& monitor;
  double epsilon = effort.epsilon;
  Work work = {};
  unsigned passes = 0;
};

/// Iterates up to Batch::kCapacity sites, from `opening` if there is one.
void trace_sites(Job& job, const Series* opening, std::span<const Site> sites, Samples& out);

}  // namespace fathom
