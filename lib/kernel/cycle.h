// Attracting cycles, which prove that a pixel is inside long before its orbit has contracted enough to.
#pragma once

#include <optional>

#include "kernel/engine.h"
#include "kernel/pixel_walk.h"

namespace fathom {

struct Cycle {
  std::int64_t period = 0;
  HdrComplex point;     ///< Its point nearest to 0.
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
  /// It gives up for good after that many moves, less what its proofs have saved.
  CycleSearch(const Scene& scene, const Accuracy& accuracy, std::int64_t moves, Monitor& monitor);

  /// Whether cycle_of() applies: to z^p + c, which has at most one attracting cycle, and is inside if it has.
  static bool has_one_cycle(const Scene& scene) {
    return scene.is_unicritical() && scene.formula.family() != Family::kFolded;
  }

  /// Its period may be a multiple of the true one.
  std::optional<Cycle> cycle_of(Complex u);
  Cycle shortest(Complex u, Cycle cycle);

  /// For any formula.
  bool proves_inside(const PausedPixel& pixel);

 private:
  bool move(PixelWalk& walk, std::int64_t most_steps);
  std::optional<Cycle> search_returns(Complex u);
  std::optional<Cycle> settle(Complex u, HdrComplex point, std::int64_t period, int rounds);
  bool is_trapped(const PausedPixel& pixel);

  const Scene& scene_;
  std::int64_t limit_;
  double epsilon_;
  std::int64_t moves_left_;
  Monitor& monitor_;
  std::optional<Cycle> last_;
};

}  // namespace fathom
