// Orbits pass a cusp or a neck in single file. So along the way of the critical orbit, all the rungs that
// they would take join into a few, each about the point where it starts.
#include <algorithm>
#include <cmath>
#include <optional>

#include "base/cancel.h"
#include "base/tuning.h"
#include "kernel/rung_draft.h"

namespace fathom {
namespace {

constexpr int kTransitOrder = Rung::kCycleOrder;

/// A draft about `centre`, for the disc of its unit.
struct Transit {
  Transit(const HdrComplex& start, HdrFloat radius)
      : centre(start), draft{.unit = radius, .constant = start} {
    draft.offset.rows[0] = RungDraft::Series::Row::line({}, HdrComplex(radius, 0));
  }

  /// How far from its end the pixels of that disc end, to first order.
  HdrFloat spread(double largest_u) const {
    return abs(draft.offset.rows[0][1]) + abs(draft.offset.rows[1][0]) * largest_u;
  }

  /// Goes on through a draft that starts within `radius` of `about`.
  void append(const RungDraft& next, const HdrComplex& about, HdrFloat radius) {
    const HdrFloat stretch = abs(draft.offset.rows[0][1]) / draft.unit;
    const double tail = power(to_double(radius / next.unit) * next.growth(kTransitOrder), kTransitOrder);
    error = error + (abs(draft.constant) * next.rounding + radius * tail) / stretch;
    draft.append(next, about);
  }

  HdrComplex centre;
  RungDraft draft;
  HdrFloat error;  ///< Of its parts, as a change of its start.
};

/// With the longest of the doublings that holds for it and leaves it right, if there is one.
std::optional<Transit> extended(const Transit& transit, std::span<const RungDraft> doublings,
                                double largest_u) {
  const RungDraft::Series& offset = transit.draft.offset;
  const HdrFloat reach =
      abs(transit.draft.constant) + offset.rows[0].bound() + abs(offset.rows[1][0]) * largest_u;
  int tries = 0;
  for (auto next = doublings.rbegin(); next != doublings.rend() && tries < tuning::kTransitTries; ++next) {
    if (reach > next->unit * std::min(1.0, next->radius(kTransitOrder, tuning::kTransitPartError))) continue;
    ++tries;
    Transit longer = transit;
    longer.append(*next, {}, reach);
    if (longer.draft.radius(kTransitOrder, tuning::kTransitError) > 1 &&
        largest_u * power(longer.draft.drift(largest_u), Rung::kRows - 1) < tuning::kNegligibleShift)
      return longer;
  }
  return std::nullopt;
}

Rung finished(const Transit& transit, const Ladder& ladder, double largest_u) {
  const RungDraft& draft = transit.draft;
  int order = 2;
  while (order < kTransitOrder && draft.radius(order, tuning::kTransitError) < 1) ++order;
  Rung rung = draft.finish(order, draft.widest(order, tuning::kWidestTransit), ladder, largest_u);
  rung.centre = to_complex(transit.centre * (1 / ladder.unit));
  rung.error += to_double(transit.error / ladder.unit);
  return rung;
}

}  // namespace

void add_transits(Ladder& ladder, std::span<const HdrComplex> entries, HdrFloat radius,
                  std::span<const RungDraft> doublings, const Scene& scene, Monitor& monitor) {
  const std::int64_t least_steps = 2 * static_cast<std::int64_t>(ladder.rungs.front().steps);
  std::vector<Transit> chain;
  Transit transit(entries.back(), radius);
  std::int64_t steps_left = tuning::kLongestPassage * doublings.back().steps;
  for (int parts = 0; parts < tuning::kMostTransitParts && transit.draft.steps < steps_left; ++parts) {
    throw_if_cancelled(monitor);
    if (std::optional<Transit> longer = extended(transit, doublings, scene.radius)) {
      transit = *longer;
      continue;
    }
    if (transit.draft.steps < least_steps) break;
    chain.push_back(transit);
    steps_left -= transit.draft.steps;
    transit = {transit.draft.constant, transit.spread(scene.radius)};
  }
  if (chain.empty()) return;

  // Each petal of the gate turns into the next.
  for (std::size_t petal = 0; petal + 1 < entries.size(); ++petal) {
    Transit turned(entries[petal], radius * (abs(entries[petal]) / abs(entries.back())));
    for (std::size_t turn = petal + 1; turn < entries.size(); ++turn)
      turned.append(doublings.front(), {}, abs(turned.draft.constant) + turned.draft.offset.rows[0].bound());
    turned.error = turned.error + chain.front().error;
    turned.append(chain.front().draft, chain.front().centre, turned.draft.offset.rows[0].bound());
    ladder.transits.push_back(finished(turned, ladder, scene.radius));
  }
  for (const Transit& link : chain) ladder.transits.push_back(finished(link, ladder, scene.radius));
}

}  // namespace fathom
