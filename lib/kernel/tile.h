#pragma once

#include <span>

#include "base/tuning.h"
#include "kernel/batch.h"
#include "kernel/cycle.h"
#include "kernel/rung_limits.h"
#include "kernel/series.h"

namespace fathom {

/// The count of a pixel whose orbit doubles could not follow. The caller iterates it exactly.
constexpr std::int64_t kLost = -3;

/// Up to Batch::kCapacity pixels, and all that iterating them needs.
struct Tile {
  std::span<const Pixel> pixels;
  const Scene& scene;
  const Accuracy& accuracy;
  const Thresholds& thresholds;
  std::span<const LadderLimits> near_ladders;
  std::span<const LadderLimits> far_ladders;
  Workspace& workspace;
  Monitor& monitor;
  CycleSearch* cycles;  ///< Null if there is to be no such search.

  /// Near pixels pause at this count, to be searched for a cycle.
  std::int64_t horizon = accuracy.limit;
  Work work = {};
  std::int64_t passes = 0;
  std::int64_t surcharge = 0;  ///< What leaps and rungs have cost beyond a jump each.

  std::int64_t cost() const { return work.steps + work.jumps + surcharge + passes * tuning::kPassCost; }
  /// Throws if the work is cancelled or over its budget.
  void poll() const;
};

/// Iterates the pixels, from `opening` if there is one.
void iterate_tile(Tile& tile, const Series* opening, Samples& out);

// The same for each family of formulas. They have a file each, so that they compile side by side.
void iterate_quadratic(Tile& tile, const Series* opening, Samples& out);
void iterate_conformal(Tile& tile, const Series* opening, Samples& out);
void iterate_folded(Tile& tile, const Series* opening, Samples& out);

}  // namespace fathom
