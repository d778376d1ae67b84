#include "kernel/ladder.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/cancel.h"
#include "base/limits.h"
#include "base/tuning.h"
#include "kernel/thresholds.h"
#include "orbit/leaps.h"

namespace fathom {
namespace {

using Row = Bivariate::Row;
constexpr double kRoundingError = 0x1p-52;

/// A series that takes a point of a ladder's plane to the next, and the size of what it leaves out.
struct Draft {
  std::int64_t steps = 0;
  HdrFloat unit;  ///< Of x^exponent.
  HdrComplex constant;
  Bivariate offset = {};
  StripeRun stripe = {};
  double least_growth = 0;  ///< What the terms that are not known may grow by from one order to the next.

  double slope() const { return abs(offset.rows[0].terms[1]); }

  /// How fast the terms after `order` grow. A symmetry can cancel some of them, so several count.
  double growth(int order) const {
    double most = least_growth;
    for (int k = std::min(order + 1, Row::kOrder - 2); k <= std::min(order + 3, Row::kOrder); ++k) {
      most = std::max(most, std::pow(abs(offset.rows[0].terms[k]) / slope(), 1.0 / (k - 1)));
    }
    return most;
  }
  /// The |v| at which they make that relative error. Beyond 1 the orbit strays far from the one it was made
  /// on.
  double radius(int order, double error) const {
    return std::min(1.0, std::pow(error, 1.0 / order) / growth(order));
  }

  /// How far the largest u bends it.
  double drift(double largest_u) const {
    if (offset.rows[1].is_zero()) return 0;
    return largest_u * to_double(std::max(offset.rows[2].bound() / offset.rows[1].bound(),
                                          offset.rows[1].bound(1) / abs(offset.rows[0][1])));
  }
};

Rung rung_of(const Draft& draft, int order, double radius, const Ladder& ladder, const Scene& scene) {
  Rung rung{.steps = static_cast<double>(draft.steps), .order = order, .stripe = draft.stripe};
  const HdrFloat unit = draft.unit / power(ladder.unit, ladder.exponent);
  rung.scale = to_double(1 / root(unit, ladder.exponent));
  for (int k = 0; k <= order; ++k) {
    for (int j = 0; j < Bivariate::kRows; ++j) {
      const HdrComplex term = j + k == 0 ? draft.constant : draft.offset.rows[j][k];
      rung.terms[k][j] = to_complex(term * (1 / ladder.unit));
    }
  }
  const double slope = abs(rung.terms[1][0]);
  const auto disc = [&](double v) {
    const double error =
        kRoundingError * (abs(rung.terms[0][0]) / slope + v) + v * power(v * draft.growth(order), order);
    return Rung::Disc{std::pow(v, 2.0 / ladder.exponent) / (rung.scale * rung.scale),
                      error * to_double(unit)};
  };
  rung.whole = disc(radius);
  rung.core = disc(std::min(radius, draft.radius(order, 16 * kRoundingError)));
  rung.per_pixel = abs(rung.terms[0][1]) / slope * to_double(unit);
  rung.u_error = rung.per_pixel * scene.radius * power(draft.drift(scene.radius), 2);
  return rung;
}

void add_rung(Ladder& ladder, const Rung& rung) {
  while (!ladder.rungs.empty() && ladder.rungs.back().whole.norm <= rung.whole.norm) ladder.rungs.pop_back();
  ladder.rungs.push_back(rung);
}

std::int64_t least_steps(const Scene& scene) {
  return scene.stripes ? tuning::kLeastStripedRungSteps : tuning::kLeastRungSteps;
}

/// The counts of the closest returns that c does not bend too far, but for those that the next soon beats.
std::vector<std::int64_t> useful_returns(const Scene& scene) {
  const BlaOrbit& critical = scene.orbits.front();
  const HdrFloat least_reach = abs(scene.source) * (scene.radius / tuning::kRungDrift);
  const auto& cuts = critical.orbit->cuts;
  const auto cut = std::ranges::find_if(cuts, [&](const Cut& each) { return each.reach < least_reach; });
  const std::int64_t last =
      std::min({critical.length, cut == cuts.end() ? critical.length : cut->index, Orbit::kUnpacked});
  std::vector<std::int64_t> counts;
  for (const std::int64_t index : scene.closest_returns()) {
    if (index > last) break;
    const std::int64_t count = critical.orbit->count_at(index);
    if (!counts.empty() && count - counts.back() < count / 5) counts.pop_back();
    counts.push_back(count);
  }
  return counts;
}

Draft draft_of(const Chart& chart) {
  return {chart.steps, chart.unit, chart.end, chart.offset, chart.stripe};
}

void add_return(std::vector<Ladder>& ladders, const Chart& chart, const Scene& scene) {
  const int exponent = scene.formula.max_power();
  const Draft draft = draft_of(chart);
  if (chart.steps < least_steps(scene) || !(draft.slope() > 0) ||
      draft.drift(scene.radius) > tuning::kRungDrift)
    return;
  // A pixel that is well outside this return's minibrot is soon gone, and the tree serves it.
  const HdrFloat slope = abs(chart.offset.rows[0][1]) / chart.unit;
  const HdrFloat size = std::max(root(1 / slope, exponent - 1), abs(chart.end));
  const double wanted = to_double(std::min(power(size, exponent) * 8 / chart.unit, HdrFloat(1)));
  int order = 1;
  while (order < Rung::kMostOrder && draft.radius(order, tuning::kPlainRungError) < wanted) ++order;
  // Its size may be beyond a double's range in units of the series, which is then as good as linear.
  Draft fitted = draft;
  const HdrFloat factor =
      std::min(power(size, exponent) * 8 / chart.unit, HdrFloat(draft.radius(order, tuning::kRungError)));
  fitted.unit = draft.unit * factor;
  fitted.offset = draft.offset.scaled(factor);
  // No rung passes an escape.
  if (abs(chart.end) + fitted.offset.rows[0].bound() > 2 && scene.escape_radius < 64) return;

  const HdrFloat radius = root(fitted.unit, exponent);
  constexpr double kWidestGap = 0x1p-24;
  const auto is_near = [&](const Ladder& ladder) {
    const double here = to_double(norm(HdrComplex(radius / ladder.unit, 0)));
    return here > ladder.rungs.back().whole.norm * kWidestGap && power(here, exponent) > 0x1p-600;
  };
  if (ladders.empty() || !is_near(ladders.back()))
    ladders.push_back({HdrFloat(1, radius.exponent), {}, exponent, {}});
  add_rung(ladders.back(), rung_of(fitted, order, 1, ladders.back(), scene));
}

/// The chart's fixed point nearest to 0, if that is nearly neutral and well within it.
std::optional<HdrComplex> neutral_point(const Chart& chart, int exponent) {
  constexpr int kRounds = 60;  // Near a cusp, each only halves the error.
  const double radius = draft_of(chart).radius(Rung::kMostOrder, kRoundingError);
  HdrComplex z = chart.end * 0.5;
  HdrComplex multiplier;
  HdrComplex change;
  // Off the real axis, where the fixed points of a real c may be.
  z = z * Complex{1, 0.25};
  for (int round = 0; round < kRounds; ++round) {
    const HdrComplex v = power(z, exponent) * (1 / chart.unit);
    if (abs(v) > 1) return std::nullopt;
    const Row about = chart.offset.rows[0].shifted(to_complex(v));
    multiplier = about[1] * power_slope(z, exponent) * (1 / chart.unit);
    const HdrComplex slack = HdrComplex(Complex{1, 0}) - multiplier;
    if (slack.mantissa == Complex{}) break;
    change = (chart.end + about[0] - z) / slack;
    z = z + change;
  }
  const bool found =
      abs(change) < abs(z) * 1e-6 && (chart.steps == 1 || abs(power(z, exponent)) < chart.unit * radius);
  if (!found || !(std::abs(log2(abs(multiplier))) < tuning::kNeutral)) return std::nullopt;
  return z;
}

/// Where a period takes the point, less the point. A cusp's whole width is in the last bits of that.
HdrComplex miss_of(const HdrComplex& point, std::int64_t period, const Scene& scene, Monitor& monitor) {
  const HdrFloat tolerance = std::min(scene.spacing, power(abs(point), scene.formula.max_power())) * 0x1p-64;
  const std::int64_t bits = 48 - tolerance.exponent;
  LeapOrbit critical(BigComplex(scene.exact_c, bits),
                     {scene.formula.max_power(), tolerance, true, true, &monitor});
  while (critical.count() < period) {
    throw_if_cancelled(monitor);
    critical.move(period - critical.count());
  }
  BigComplex z(bits);
  z.add(point);
  LeapOrbit orbit(z, critical, abs(point) * 0x1p-160);
  while (orbit.count() < period) {
    throw_if_cancelled(monitor);
    orbit.move(period - orbit.count());
  }
  z = orbit.exact();
  z.set_bits(bits + 64);
  z.add(point * -1);
  return z.to_hdr().value();
}

/// The period's map about the point, and from that by doubling the maps of 2, 4, 8... periods.
Ladder ladder_about(const HdrComplex& point, const Chart& chart, const Scene& scene, Monitor& monitor) {
  const int exponent = scene.formula.max_power();
  Ladder ladder{HdrFloat(1, point.exponent), point.mantissa, 1, {}};
  Draft draft{.steps = chart.steps,
              .unit = ladder.unit * (0.5 / exponent),
              .constant = miss_of(point, chart.steps, scene, monitor)};
  const Bivariate x{{Row::line({}, HdrComplex(draft.unit, 0)), {}, {}}};
  const HdrComplex per_unit(1 / chart.unit, 0);
  Bivariate about = chart.offset.shifted(to_complex(power(point, exponent) * per_unit));
  about.rows[0].terms[0] = {};
  draft.offset = compose(about, power_offset(point, x + Bivariate::in_u(point), x, exponent) * per_unit);
  draft.stripe = then(stripe_of(point.mantissa), chart.stripe);

  while (draft.steps < limits::kIterations && draft.drift(scene.radius) < tuning::kRungDrift) {
    const double radius = draft.radius(Rung::kMostOrder, tuning::kRungError);
    if (draft.steps >= std::max(least_steps(scene), tuning::kLeastRungPeriods * chart.steps)) {
      add_rung(ladder, rung_of(draft, Rung::kMostOrder, radius, ladder, scene));
    }
    // The second half must start where it holds.
    const double slope = to_double(abs(draft.offset.rows[0][1]) / draft.unit);
    const double shift =
        to_double((abs(draft.constant) + draft.offset.rows[1].bound() * scene.radius) / draft.unit);
    if (shift > radius / 4 || slope > 16 || slope < 0x1p-100) break;
    const HdrComplex per_own_unit(1 / draft.unit, 0);
    Bivariate second = draft.offset.shifted(to_complex(draft.constant * per_own_unit));
    draft.constant = draft.constant + second.rows[0][0];
    second.rows[0].terms[0] = {};
    // The halves' errors add up, the second's from further out.
    draft.least_growth =
        draft.growth(Rung::kMostOrder) * std::pow(1 + power(slope, Rung::kMostOrder), 1.0 / Rung::kMostOrder);
    draft.offset = compose(second, draft.offset * per_own_unit);
    draft.steps *= 2;
    draft.stripe = then(draft.stripe, draft.stripe);
    const double factor = std::min(1.0, 1 / draft.growth(Rung::kMostOrder));
    draft.unit = draft.unit * factor;
    draft.offset = draft.offset.scaled(factor);
    draft.least_growth *= factor;
  }
  return ladder;
}

}  // namespace

std::vector<Ladder> build_ladders(Scene& scene, Monitor& monitor) {
  std::vector<std::int64_t> counts = useful_returns(scene);
  scene.leap_charts.add(*scene.orbits.front().orbit, counts, scene, monitor);
  std::vector<Ladder> returns;
  std::vector<Ladder> cycles;
  for (const std::int64_t count : counts) {
    const Chart& chart = scene.leap_charts[count];
    add_return(returns, chart, scene);
    const std::optional<HdrComplex> point = neutral_point(chart, scene.formula.max_power());
    const auto has_it = [&](const Ladder& ladder) {
      return abs(HdrComplex(ladder.anchor) * ladder.unit - *point) < abs(*point) * 0x1p-8;
    };
    if (!point || std::ranges::any_of(cycles, has_it)) continue;
    if (Ladder ladder = ladder_about(*point, chart, scene, monitor); !ladder.rungs.empty())
      cycles.push_back(std::move(ladder));
  }
  cycles.insert(cycles.end(), returns.rbegin(), returns.rend());
  return cycles;
}

}  // namespace fathom
