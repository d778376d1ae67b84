// One pixel of z^p + c on the rungs of ladders, in plain doubles. A move costs a tenth of one on the tree.
#pragma once

#include <span>
#include <vector>

#include "kernel/jet.h"
#include "kernel/ladder.h"

namespace fathom {

/// The rungs that shift c by far less than a pixel, in one unit. In a shallow view a single step is one.
class RungMap {
 public:
  struct Move {
    Rung rung;
    std::size_t number = 0;
    std::int64_t steps = 0;
    Complex centre;    ///< Less the anchor.
    double edge = 0;   ///< The norm of z less that point, up to which it is that right.
    double scale = 0;  ///< From that difference to the rung's own variable.
    double unit = 0;   ///< Of its result.
  };
  struct Site {
    Complex anchor;
    int exponent = 1;
    double edge = 0;          ///< Of all its moves, from the anchor.
    std::vector<Move> moves;  ///< The better first.
  };

  RungMap() = default;
  RungMap(const Scene& scene, std::span<const Ladder> ladders);

  /// Whether doubles can take single steps of the formula in this view.
  static bool can_step(const Scene& scene);

  bool covers(const HdrComplex& z) const;
  /// The shortest move from 0 of more than that many steps, or null.
  const Move* opening_after(std::int64_t steps) const;

  HdrFloat unit = 1;
  std::vector<Site> sites;  ///< The earlier is the better.
  std::size_t size = 0;     ///< Of all their moves.

 private:
  void add(const Ladder& ladder);
};

/// Serves one thread. All its numbers are in the unit of the map, which must outlive it.
class RungWalker {
 public:
  explicit RungWalker(const RungMap& map) : map_(map) {}

  const RungMap& map() const { return map_; }
  /// Chooses the pixel.
  void aim(Complex u);

  /// Takes the longest move that holds and has at most that many steps. Returns its order, or 0 if there is
  /// none.
  int move(Passage<Complex>& passage, std::int64_t most_steps);
  /// A move from 0. The derivatives are by (scale z)^p, as those by z vanish.
  Passage<Complex> open(const RungMap::Move& move);

 private:
  /// A term of a rung for the pixel's u, with its derivative by u.
  struct Term {
    Complex value;
    Complex by_u;
  };
  struct Terms {
    std::int64_t pixel = -1;
    std::array<Term, Rung::kCycleOrder + 1> terms;
  };

  Passage<Complex> evaluate(const RungMap::Move& move, Complex v);

  const RungMap& map_;
  Complex u_;
  std::int64_t pixel_ = 0;
  std::vector<Terms> known_;
};

}  // namespace fathom
