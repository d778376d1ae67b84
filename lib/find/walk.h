#pragma once

#include <cstdint>
#include <memory>

#include "fathom/monitor.h"
#include "formula/formula.h"
#include "number/big.h"

namespace fathom {

/// The orbit of one value of c, with its derivatives. Each kind of formula has its own way to move.
class Walk {
 public:
  struct State {
    std::int64_t count = 0;
    HdrComplex z;  ///< Relative to z_0.
    Linear by_c;
    Linear by_z1 = Linear::times(Complex{1, 0});
    /// About how far c can move before some step so far is no longer nearly linear in it.
    HdrFloat clearance{1, 64};
    bool escaped = false;
  };

  virtual ~Walk() = default;

  const State& state() const { return state_; }
  /// Takes at most that many steps, and passes no return that is nearer to z_0 than all before.
  virtual void move(std::int64_t most) = 0;
  virtual BigComplex exact() const = 0;

 protected:
  /// For a step that is nearly linear within `radius` of z.
  void narrow_clearance(HdrFloat radius);

  State state_;
};

/// Within a factor of 2 of abs(a), and much quicker.
inline HdrFloat rough_size(const Linear& a) { return max_norm(a.x.exponent > a.y.exponent ? a.x : a.y); }

/// Rounding moves the orbit no more than a change of `resolution` in c would.
std::unique_ptr<Walk> walk_of_steps(const Formula& formula, const BigComplex& c, HdrFloat resolution,
                                    Monitor& monitor);

}  // namespace fathom
