// The ladder of a nearly neutral cycle: the map of one period about its point nearest to 0, and from that by
// doubling the maps of 2, 4, 8... periods.
#include <algorithm>
#include <cmath>

#include "base/cancel.h"
#include "base/limits.h"
#include "base/tuning.h"
#include "kernel/rung_draft.h"
#include "orbit/leaps.h"

namespace fathom {
namespace {

using CycleSeries = RungDraft::Series;
using Row = CycleSeries::Row;

/// Short charts leave nothing out.
bool is_whole(const Chart& chart) { return chart.offset.growth_after(ChartSeries::Row::kOrder) == 0; }

struct Image {
  HdrComplex z;
  HdrComplex slope;
};

/// Where a chart takes z, if z is anywhere near its disc.
std::optional<Image> image_of(const HdrComplex& z, const Chart& chart, int exponent) {
  const HdrFloat per_unit = 1 / chart.unit;
  const HdrComplex v = power(z, exponent) * per_unit;
  if (abs(v) > (is_whole(chart) ? 1 / chart.unit * 4 : 1)) return std::nullopt;
  HdrComplex value;
  HdrComplex slope;
  for (int k = ChartSeries::Row::kOrder; k >= 0; --k) {
    slope = slope * v + value;
    value = value * v + chart.offset.rows[0][k];
  }
  return Image{chart.end + value, slope * power_slope(z, exponent) * per_unit};
}

/// The chart's fixed point nearest to 0, if that is nearly neutral and well within it.
std::optional<HdrComplex> neutral_point(const Chart& chart, int exponent) {
  constexpr int kRounds = 60;  // Near a cusp, each only halves the error.
  // Off the real axis, where the fixed points of a real c may be.
  HdrComplex z = chart.end * Complex{0.5, 0.125};
  HdrComplex multiplier;
  HdrComplex change;
  for (int round = 0; round < kRounds; ++round) {
    const std::optional<Image> image = image_of(z, chart, exponent);
    if (!image) return std::nullopt;
    multiplier = image->slope;
    const HdrComplex slack = HdrComplex(Complex{1, 0}) - multiplier;
    if (slack.mantissa == Complex{}) break;
    change = (image->z - z) / slack;
    z = z + change;
  }
  const bool within = abs(power(z, exponent)) < chart.exact_radius || is_whole(chart);
  const bool neutral = multiplier.mantissa != Complex{} && std::abs(log2(abs(multiplier))) < tuning::kNeutral;
  return abs(change) < abs(z) * 1e-6 && within && neutral ? std::optional(z) : std::nullopt;
}

/// One period about a point, beyond a double's precision. The whole width of a cusp or a neck is in the last
/// bits.
struct ExactPeriod {
  HdrComplex miss;  ///< Where it takes the point, less the point.
  BigComplex slope;
};

ExactPeriod exact_period(const HdrComplex& point, std::int64_t period, const Scene& scene, Monitor& monitor) {
  constexpr std::int64_t kNudgeBits = 80;
  const int exponent = scene.formula.max_power();
  const HdrFloat accuracy = abs(point) * HdrFloat(1, -2 * kNudgeBits);
  const HdrFloat tolerance = accuracy * abs(power_slope(point, exponent));
  const std::int64_t bits = 48 - tolerance.exponent;
  const auto run = [&](LeapOrbit& orbit) {
    while (orbit.count() < period) {
      if (orbit.moves() % 256 == 0) throw_if_cancelled(monitor);
      orbit.move(period - orbit.count());
    }
    BigComplex end = orbit.exact();
    end.set_bits(bits);
    return end;
  };
  LeapOrbit critical(BigComplex(scene.exact_c, bits), {exponent, tolerance, true, true, &monitor});
  run(critical);
  const auto image = [&](HdrFloat nudge) {
    BigComplex z(bits);
    z.add(point);
    z.re.add(nudge);
    LeapOrbit orbit(z, critical, accuracy);
    return run(orbit);
  };
  const HdrFloat nudge(1, point.exponent - kNudgeBits);
  BigComplex end = image(0);
  BigComplex slope = image(nudge);
  for (const auto part : {&BigComplex::re, &BigComplex::im}) {
    mpfr_sub(slope.*part, slope.*part, end.*part, MPFR_RNDN);
    mpfr_mul_2si(slope.*part, slope.*part, -nudge.exponent, MPFR_RNDN);
  }
  slope.set_bits(2 * kNudgeBits);
  end.add(point * -1);
  return {end.to_hdr().value(), slope};
}

void set_slope(RungDraft& draft, const BigComplex& slope) {
  Row& series = draft.offset.rows[0];
  const HdrComplex term = slope.to_hdr().value() * draft.unit;
  series.terms[1] = to_complex({term.mantissa, term.exponent - series.exponent});
}

/// Twice the steps, unless the second half would start where it does not hold.
bool double_draft(RungDraft& draft, BigComplex& slope, double largest_u) {
  constexpr int kOrder = Rung::kCycleOrder;
  const HdrComplex per_unit(1 / draft.unit, 0);
  const double stretch = to_double(abs(slope.to_hdr().value()));
  const double shift =
      to_double((abs(draft.constant) + abs(draft.offset.rows[1][0]) * largest_u) / draft.unit);
  const double radius = draft.radius(kOrder, tuning::kRungError);
  if (shift > radius / 4 || stretch > 16 || stretch < 0x1p-100) return false;

  const Complex start = to_complex(draft.constant * per_unit);
  Row curve = draft.offset.rows[0];
  curve.terms[1] = {};
  BigComplex second_slope = slope;
  second_slope.add(curve.shifted(start)[1] * per_unit);
  BigMultiplier(slope.re.bits()).multiply(slope, second_slope);

  // The halves' errors add up, the second's from further out.
  draft.least_growth =
      draft.growth(kOrder) * std::pow(1 + power(stretch + shift / radius, kOrder), 1.0 / kOrder);
  draft.append(RungDraft(draft));
  set_slope(draft, slope);
  draft.rescale(std::min(1.0, 1 / draft.growth(kOrder)));
  return true;
}

/// That many of the chart's periods about a point, in doubles, if the chart holds all the way.
std::optional<RungDraft> draft_about(const HdrComplex& point, const Chart& chart, std::int64_t periods,
                                     int exponent) {
  RungDraft draft{.steps = chart.steps * periods, .unit = abs(point) * (2.0 / exponent), .constant = {}};
  draft.offset.rows[0] = Row::line({}, HdrComplex(draft.unit, 0));
  const HdrComplex per_unit(1 / chart.unit, 0);
  HdrComplex z = point;
  for (std::int64_t period = 0; period < periods; ++period) {
    const HdrComplex v = power(z, exponent) * per_unit;
    if (is_whole(chart) ? abs(z) > 2 : abs(v) * chart.unit > chart.exact_radius) return std::nullopt;
    ChartSeries about = chart.offset.shifted(to_complex(v));
    const HdrComplex next = chart.end + about.rows[0][0];
    about.rows[0].terms[0] = {};
    int order = ChartSeries::Row::kOrder;
    const double reach = to_double(power(abs(z) + draft.unit, exponent) / chart.unit);
    while (order > 2 && max_norm(about.rows[0].terms[order]) * power(reach, order - 1) <
                            0x1p-60 * max_norm(about.rows[0].terms[1]))
      --order;
    const CycleSeries raised = power_offset(z, draft.offset + CycleSeries::in_u(z), draft.offset, exponent);
    draft.offset = CycleSeries::from(about).of(raised * per_unit, order);
    draft.stripe = then(then(draft.stripe, stripe_of(z.mantissa)), chart.stripe);
    z = next;
  }
  draft.constant = z - point;
  return draft;
}

/// The draft, twice that, four times... Orbits that leave the chart's disc would meet the terms that it
/// lacks, so no unit reaches that far.
std::vector<RungDraft> doublings_of(RungDraft draft, BigComplex slope, const HdrComplex& point,
                                    const Chart& chart, const Scene& scene) {
  const HdrFloat room =
      is_whole(chart) ? abs(point) : (root(chart.exact_radius, scene.formula.max_power()) - abs(point)) / 2;
  std::vector<RungDraft> doublings;
  if (!(room > 0)) return doublings;
  do {
    if (draft.drift(scene.radius) > tuning::kRungDrift) break;
    doublings.push_back(draft);
    if (room < draft.unit) doublings.back().rescale(room / draft.unit);
  } while (draft.steps < limits::kIterations && double_draft(draft, slope, scene.radius));
  return doublings;
}

Ladder ladder_of(std::span<const RungDraft> doublings, const HdrComplex& point, const Chart& chart,
                 const Scene& scene) {
  Ladder ladder{HdrFloat(1, point.exponent), point.mantissa, 1, {}};
  for (const RungDraft& draft : doublings) {
    if (draft.steps < std::max(least_rung_steps(scene), tuning::kLeastRungPeriods * chart.steps)) continue;
    add_rung(ladder,
             draft.finish(Rung::kCycleOrder, draft.widest(Rung::kCycleOrder, 1), ladder, scene.radius));
  }
  return ladder;
}

/// A cycle is a gate with q petals if its multiplier is all but a q-th root of 1. The critical orbit then
/// creeps into it.
void add_gate(Ladder& ladder, std::span<const RungDraft> doublings, const HdrComplex& point,
              const Chart& chart, const Scene& scene, Monitor& monitor) {
  const Complex multiplier = to_complex(doublings.front().offset.rows[0][1] * (1 / doublings.front().unit));
  int petals = 1;
  while (abs(power(multiplier, petals) - Complex{1, 0}) > tuning::kNeutral) {
    if (++petals > tuning::kMostPetals) return;
  }
  std::vector<HdrComplex> orbit;
  for (HdrComplex z; std::ssize(orbit) < tuning::kTurnsToEntry * petals; orbit.push_back(z - point)) {
    const std::optional<Image> image = image_of(z, chart, scene.formula.max_power());
    if (!image) return;
    z = image->z;
  }
  const HdrFloat radius = abs(orbit[tuning::kTurnsToEntry / 2 * petals - 1] - orbit.back());
  add_transits(ladder, std::span(orbit).last(petals), radius, doublings, scene, monitor);
}

/// Further out, orbits go round the cycle on closed curves, and all but return after some number of periods:
/// one of the later closest returns. So that map can be doubled too, about points on the way from the cycle
/// to 0.
void add_outer_ladders(std::vector<Ladder>& ladders, const HdrComplex& centre, const Chart& chart,
                       const Scene& scene, Monitor& monitor) {
  std::int64_t periods = 0;
  for (const Chart& later : scene.charts->all()) {
    if (later.steps % chart.steps == 0 && later.steps / chart.steps <= tuning::kMostTurnPeriods)
      periods = later.steps / chart.steps;
  }
  if (periods < tuning::kLeastTurnPeriods) return;
  for (double share = tuning::kOuterStride; share > tuning::kOutermost; share *= tuning::kOuterStride) {
    throw_if_cancelled(monitor);
    const HdrComplex point = centre * share;
    std::optional<RungDraft> draft = draft_about(point, chart, periods, scene.formula.max_power());
    if (!draft) return;
    // Nothing here is at full precision, so it serves only pixels that are chaotic.
    draft->rounding = tuning::kOuterRungRounding;
    draft->rescale(std::min(1.0, 1 / draft->growth(Rung::kCycleOrder)));
    BigComplex slope(128);
    slope.add(draft->offset.rows[0][1] * (1 / draft->unit));
    Ladder ladder = ladder_of(doublings_of(*draft, slope, point, chart, scene), point, chart, scene);
    for (Rung& rung : ladder.rungs) rung.error += draft->rounding * abs(ladder.anchor);
    if (ladder.rungs.empty() || ladder.rungs.back().steps < 4 * static_cast<double>(draft->steps)) return;
    ladders.push_back(std::move(ladder));
  }
}

}  // namespace

bool add_cycle_ladders(std::vector<Ladder>& ladders, const Chart& chart, const Scene& scene,
                       Monitor& monitor) {
  const int exponent = scene.formula.max_power();
  const std::optional<HdrComplex> point = neutral_point(chart, exponent);
  const auto covers = [&](const Ladder& ladder) {
    return norm(*point * (1 / ladder.unit) - ladder.anchor) < ladder.rungs.front().edge;
  };
  if (!point || std::ranges::any_of(ladders, covers)) return false;
  std::optional<RungDraft> draft = draft_about(*point, chart, 1, exponent);
  if (!draft) return false;
  const ExactPeriod exact = exact_period(*point, chart.steps, scene, monitor);
  draft->constant = exact.miss;
  set_slope(*draft, exact.slope);
  const std::vector<RungDraft> doublings = doublings_of(*draft, exact.slope, *point, chart, scene);
  Ladder ladder = ladder_of(doublings, *point, chart, scene);
  if (ladder.rungs.empty()) return false;
  add_gate(ladder, doublings, *point, chart, scene, monitor);
  ladders.push_back(std::move(ladder));
  add_outer_ladders(ladders, *point, chart, scene, monitor);
  return true;
}

}  // namespace fathom
