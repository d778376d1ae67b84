#pragma once

#include <span>

#include "kernel/ladder.h"

namespace fathom {

/// A series that takes a point of a ladder's plane to the next, and the size of what it gets wrong.
struct RungDraft {
  using Series = Bivariate<Rung::kCycleOrder + 1>;

  std::int64_t steps = 0;
  HdrFloat unit;  ///< Of w.
  HdrComplex constant;
  Series offset = {};
  StripeRun stripe = {};
  double rounding = 0x1p-52;
  int most_order = Rung::kCycleOrder;
  double least_growth = 0;  ///< Of the terms that are not known.

  double growth(int order) const {
    return std::max(least_growth, offset.growth_after(order, most_order + 1));
  }
  /// The |v| at which the terms after `order` make that relative error.
  double radius(int order, double error) const { return std::pow(error, 1.0 / order) / growth(order); }
  /// The |v| up to which that order makes a rung, or `most` if that is less.
  double widest(int order, double most) const;
  /// How far the largest u bends it.
  double drift(double largest_u) const;
  void rescale(HdrFloat factor);
  /// Goes on through `next`, whose variable is 0 at `about`.
  void append(const RungDraft& next, const HdrComplex& about = {});

  /// For |v| up to `edge`.
  Rung finish(int order, double edge, const Ladder& ladder, double largest_u) const;
};

/// Adds a higher rung, in place of those that it makes useless.
void add_rung(Ladder& ladder, const Rung& rung);

/// The fewest steps that a rung of this scene stands for.
std::int64_t least_rung_steps(const Scene& scene);

/// Adds the way through a gate, if orbits go far along it together. `entries` are successive points of one,
/// one in each petal, and orbits come by within `radius` of the last. `doublings` start from one period.
void add_transits(Ladder& ladder, std::span<const HdrComplex> entries, HdrFloat radius,
                  std::span<const RungDraft> doublings, const Scene& scene, Monitor& monitor);

/// Adds those of the chart's cycle, and returns true, if it has one that is nearly neutral and has none yet.
bool add_cycle_ladders(std::vector<Ladder>& ladders, const Chart& chart, const Scene& scene,
                       Monitor& monitor);

}  // namespace fathom
