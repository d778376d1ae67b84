#include "find/selection.h"

#include "find/catalogue.h"
#include "find/framing.h"
#include "find/misiurewicz.h"

namespace fathom {
namespace {

/// Roots are dense, so the very nearest is a speck. Each box here just leaves out the root of the one before,
/// and the best root is one that is near for the size of the box that it rules.
Finds search_near_centre(Plane& plane, const Location& view, const Quest& quest) {
  constexpr double kAim = 0.004;  // How well one points, as a share of half the shorter side.
  const double side = std::min(view.width, view.height);
  Box box = box_of(view);
  box.sides = {box.sides.x * (side / view.width), box.sides.y * (side / view.height)};
  Finds best = search(plane, box, quest);
  if (best.roots.empty()) return search(plane, box_of(view), quest);
  double best_score = 1e9;
  Finds finds = best;
  for (double size = 1; !finds.roots.empty() && finds.are_bulbs == best.are_bulbs;) {
    const Complex place = box.place_of(finds.roots.front().point);
    const double score = (abs(place) + kAim) / std::sqrt(size);
    if (score < best_score) std::tie(best, best_score) = std::tuple(finds, score);
    size = 0.9 * max_norm(place);
    if (kAim / std::sqrt(size) > best_score) break;
    finds = search(plane, {box.centre, box.sides * size}, quest);
  }
  return best;
}

/// Spirals and branches turn round cycles that repel weakly. Other points lie on tips or along bare
/// filaments, and are taken only if the view is centred on one, has zoomed far into one, or has too few of
/// the better kind.
Finds search_for_spirals(Plane& plane, const Box& box, const Quest& quest) {
  constexpr double kRepulsionPerOrder = 1.25;
  constexpr double kChoosyStamina = 0.07;
  constexpr double kCentred = 0.02;
  Finds any = search(plane, box, quest);
  if (any.roots.empty() || (quest.count == 1 && abs(box.place_of(any.roots.front().point)) < kCentred))
    return any;
  Quest choosy = quest;
  choosy.stamina = kChoosyStamina;
  choosy.most_repulsion = kRepulsionPerOrder * std::max(2, plane.dynamics().first_step(box.centre).order);
  Finds better = search(plane, box, choosy);
  if (better.roots.size() < any.roots.size()) return any;
  return quest.count == 1 && 2 * rank_of(any.roots.front()) < rank_of(better.roots.front()) ? any : better;
}

/// A Misiurewicz point that the location names may be asked for at a depth beyond its digits.
std::optional<Root> named_misiurewicz(Plane& plane, const Location& view) {
  if (view.preperiod == 0 || view.period == 0) return std::nullopt;
  const Box box = box_of(view);
  const auto digits = static_cast<double>(std::max(view.center.re.size(), view.center.im.size()));
  // Not every character is a digit after the point.
  const HdrFloat last_digit = hdr_exp2(-std::max(digits - 10, 15.0) * std::log2(10.0));
  const HdrFloat range = std::max(last_digit, least_size(box.sides));
  const Root guess{box.centre, view.preperiod, view.period, range, range, {}, {}};
  const std::optional<Root> root =
      polish(plane, guess, least_size(box.sides) * kMisiurewiczAccuracy, range, "Misiurewicz point");
  plane.report_as("search");
  return root ? simplest_misiurewicz(plane, *root) : std::nullopt;
}

}  // namespace

Finds select_roots(Plane& plane, const Location& view, const Quest& quest, bool near_centre) {
  if (near_centre && quest.count == 1) return search_near_centre(plane, view, quest);
  if (!quest.misiurewicz) return search(plane, box_of(view), quest);
  if (quest.count == 1) {
    if (const auto root = named_misiurewicz(plane, view)) return {.roots = {*root}};
  }
  return search_for_spirals(plane, box_of(view), quest);
}

}  // namespace fathom
