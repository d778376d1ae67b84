#include "kernel/ladder.h"

#include <algorithm>
#include <cmath>

#include "base/tuning.h"
#include "kernel/rung_draft.h"

namespace fathom {
namespace {

/// The count after which c bends the orbit too far for any rung.
std::int64_t last_useful_count(const Scene& scene) {
  const BlaOrbit& critical = scene.orbits.front();
  const HdrFloat least_reach = abs(scene.source) * (scene.radius / tuning::kRungDrift);
  const auto& cuts = critical.orbit->cuts;
  const auto cut = std::ranges::find_if(cuts, [&](const Cut& each) { return each.reach < least_reach; });
  const std::int64_t last = std::min(cut == cuts.end() ? critical.length : cut->index, Orbit::kUnpacked);
  const auto past = std::ranges::upper_bound(scene.closest_returns(), last);
  return past == scene.closest_returns().begin() ? 0 : critical.orbit->count_at(past[-1]);
}

void add_return(std::vector<Ladder>& ladders, const Chart& chart, const Scene& scene) {
  const int exponent = scene.formula.max_power();
  RungDraft draft{chart.steps,       chart.unit,
                  chart.end,         RungDraft::Series::from(chart.offset),
                  chart.stripe,      std::max(chart.rounding, 0x1p-52),
                  Rung::kReturnOrder};
  const HdrFloat slope = abs(chart.offset.rows[0][1]) / chart.unit;
  if (chart.steps < least_rung_steps(scene) || slope.mantissa == 0 ||
      draft.drift(scene.radius) > tuning::kRungDrift)
    return;
  // A pixel that is well outside this return's minibrot is soon gone, and the tree serves it.
  const HdrFloat size = std::max(root(1 / slope, exponent - 1), abs(chart.end));
  const HdrFloat wanted = std::min(power(size, exponent) * 8 / chart.unit, HdrFloat(tuning::kWidestRung));
  int order = 1;
  while (order < Rung::kReturnOrder && draft.radius(order, tuning::kPlainRungError) < to_double(wanted))
    ++order;
  draft.rescale(std::min(wanted, HdrFloat(std::min(draft.radius(order, tuning::kRungError), 1e100))));
  // No rung passes an escape.
  if (abs(chart.end) + draft.offset.rows[0].bound() > 2 && scene.escape_radius < 64) return;

  const HdrFloat radius = root(draft.unit, exponent);
  const auto is_near = [&](const Ladder& ladder) {
    const double here = power(to_double(radius / ladder.unit), 2);
    return here > ladder.rungs.back().edge * 0x1p-24 && power(here, exponent) > 0x1p-600;
  };
  if (ladders.empty() || !is_near(ladders.back()))
    ladders.push_back({HdrFloat(1, radius.exponent), {}, exponent, {}});
  add_rung(ladders.back(), draft.finish(order, 1, ladders.back(), scene.radius));
}

}  // namespace

double Rung::error_at(double x_norm, int exponent) const {
  const auto size = [&](double norm) { return power(std::sqrt(norm), exponent); };
  return error + u_error + size(x_norm) * (rounding + tail * power(size(x_norm / edge), orders[0]));
}

double RungDraft::drift(double largest_u) const {
  if (offset.rows[1].is_zero()) return 0;
  return largest_u * to_double(std::max(abs(offset.rows[2][0]) / offset.rows[1].bound(),
                                        abs(offset.rows[1][1]) / abs(offset.rows[0][1])));
}

void RungDraft::rescale(HdrFloat factor) {
  unit = unit * factor;
  offset = offset.scaled(factor);
  least_growth *= to_double(factor);
}

Rung RungDraft::finish(int order, double edge, const Ladder& ladder, double largest_u) const {
  Rung rung{.steps = static_cast<double>(steps), .orders = {order, 0, -1}, .stripe = stripe};
  const HdrFloat w_unit = power(ladder.unit, ladder.exponent);
  rung.scale = to_double(1 / root(unit / w_unit, ladder.exponent));
  for (int k = 0; k <= order; ++k) {
    for (int j = 0; j < Rung::kRows; ++j) {
      rung.terms[k][j] = to_complex((j + k == 0 ? constant : offset.rows[j][k]) * (1 / ladder.unit));
    }
  }
  const double negligible = std::max(max_norm(rung.terms[0][1]) * tuning::kNegligibleShift,
                                     max_norm(rung.terms[1][0]) * edge * rounding);
  for (int k = 0; k <= order; ++k) {
    const auto counts = [&](int j) {
      return max_norm(rung.terms[k][j]) * std::pow(edge, k) * power(largest_u, j) > negligible;
    };
    if (counts(2)) rung.orders[2] = k;
    if (counts(1) || counts(2)) rung.orders[1] = k;
  }
  rung.edge = std::pow(edge, 2.0 / ladder.exponent) / (rung.scale * rung.scale);
  rung.rounding = rounding;
  (order == most_order ? rung.tail : rung.rounding) += power(edge * growth(order), order);
  const HdrFloat per_x = unit / (w_unit * abs(offset.rows[0][1]));
  rung.end = to_double(abs(constant) * per_x);
  rung.error = 0x1p-52 * rung.end;
  rung.per_pixel = to_double(abs(offset.rows[1][0]) * per_x);
  rung.u_error = rung.per_pixel * largest_u * power(drift(largest_u), 2);
  return rung;
}

void add_rung(Ladder& ladder, const Rung& rung) {
  while (!ladder.rungs.empty() && ladder.rungs.back().edge <= rung.edge) ladder.rungs.pop_back();
  ladder.rungs.push_back(rung);
}

std::int64_t least_rung_steps(const Scene& scene) {
  return scene.stripes ? tuning::kLeastStripedRungSteps : tuning::kLeastRungSteps;
}

std::vector<Ladder> build_ladders(Scene& scene, Monitor& monitor) {
  scene.own_charts->extend(last_useful_count(scene), monitor);
  std::vector<Ladder> returns;
  std::vector<Ladder> cycles;
  for (const Chart& chart : scene.charts->all()) {
    add_return(returns, chart, scene);
    if (add_cycle_ladders(cycles, chart, scene, monitor) && !returns.empty())
      returns.back().holds_a_cycle = true;
  }
  cycles.insert(cycles.end(), returns.rbegin(), returns.rend());
  return cycles;
}

}  // namespace fathom
