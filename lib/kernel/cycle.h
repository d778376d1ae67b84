// Attracting cycles, which prove that a pixel is inside long before its orbit has contracted enough to.
#pragma once

#include <optional>
#include <vector>

#include "formula/contraction.h"
#include "kernel/engine.h"
#include "kernel/pixel_walk.h"
#include "kernel/series.h"

namespace fathom {

struct Cycle {
  std::int64_t period = 0;
  HdrComplex point;
  double distance = 0;  ///< From the pixel to the edge of the set, in pixels.
};

/// A pixel whose iteration has got as far as z_count.
struct PausedPixel {
  Complex u;
  HdrComplex z;
  HdrFloat gain;
  std::int64_t count = 0;
};

/// Serves one thread, and is quickest for pixels that lie close together.
class CycleSearch {
 public:
  CycleSearch(const Scene& scene, std::span<const Ladder> ladders, const Accuracy& accuracy,
              std::optional<Cycle> guess, Monitor& monitor);

  /// From now on it gives up after that many moves.
  void allow(std::int64_t moves) { moves_left_ = moves; }
  /// Sets out to search that many pixels of a tile which has cost that many moves. At the `last` horizon a
  /// proof saves no time.
  void begin_round(std::int64_t tile_cost, std::size_t pixels, bool last, const Contraction& contraction);

  /// Whether cycle_of() applies: to z^p + c, which has at most one attracting cycle, and is inside if it has.
  static bool has_one_cycle(const Scene& scene) {
    return scene.is_unicritical() && scene.formula.family() != Family::kFolded;
  }

  /// Its period may be a multiple of the true one. A `late` point of the orbit is a good start for Newton's
  /// method.
  std::optional<Cycle> cycle_of(Complex u, std::optional<HdrComplex> late = {});
  Cycle shortest(Complex u, Cycle cycle);

  /// For any formula.
  bool proves_inside(const PausedPixel& pixel);

 private:
  bool move(PixelWalk& walk, std::int64_t most_steps);
  std::optional<Cycle> search_returns(Complex u, const std::optional<HdrComplex>& late);
  std::optional<Cycle> settle(Complex u, HdrComplex point, std::int64_t period, int rounds);
  bool has_cycle(const PausedPixel& pixel);
  bool is_trapped(const PausedPixel& pixel);

  const Scene& scene_;
  std::int64_t limit_;
  double epsilon_;
  std::int64_t moves_left_ = 0;
  std::int64_t per_proof_ = 0;
  HdrFloat promising_gain_;  // Below it, a pixel will have contracted enough by the next horizon.
  std::int64_t promising_ = 0;
  std::int64_t misses_ = 0;
  std::int64_t patience_ = 0;
  const Ladder* ladder_ = nullptr;  // The deepest about 0.
  Monitor& monitor_;
  std::optional<Cycle> last_;
  std::vector<Disc> inside_;
};

}  // namespace fathom
