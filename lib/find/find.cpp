#include "fathom/find.h"

#include <fmt/core.h>

#include "base/limits.h"
#include "fathom/error.h"
#include "find/framing.h"
#include "find/misiurewicz.h"
#include "find/nucleus.h"
#include "find/outcome.h"
#include "formula/view.h"
#include "location/validate.h"
#include "number/decimal.h"

namespace fathom {
namespace {

constexpr std::int64_t kIterationsPerPeriod = 4000;  // Enough to prove all but a thin rim of it inside.

/// Roots are dense, so the very nearest is a speck. Each box here just leaves out the root of the one before,
/// and the best root is one that is near for the size of the box that it rules.
Finds search_near_centre(Plane& plane, const Location& view, const Quest& quest) {
  constexpr double kAim = 0.004;  // How well one points, as a share of half the height.
  Box box = box_of(view);
  box.sides.x = box.sides.x * (static_cast<double>(view.height) / view.width);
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
      polish(plane, guess, least_size(box.sides) * kResolution, range, "Misiurewicz point");
  plane.report_as("search");
  return root ? simplest_misiurewicz(plane, *root) : std::nullopt;
}

Location frame_minibrot(Plane& plane, const Root& rough, const Location& view, const FindOptions& options,
                        std::string_view phase) {
  HdrFloat resolution = least_size(copy_of_set(plane, rough)) * kResolution;
  if (!options.zoom.empty()) resolution = std::min(resolution, kResolution / parse_hdr(options.zoom));
  const Root root = refined(plane, rough, resolution, phase);
  const Linear copy = copy_of_set(plane, root);
  const double from = log2(4 / (sqrt(abs(determinant(View(view).to_plane()))) * view.height));
  const double to = log2(zoom_of_copy(copy, view, plane.is_conformal()));
  Location found = moved_to(view, root, hdr_exp2(std::lerp(from, to, options.stop_at)), resolution);
  found.transform = transform_like(copy, view);
  // With folds much of the inside is chaotic, and would run to any limit.
  if (plane.is_conformal()) {
    found.iterations = std::max<std::int64_t>(
        10'000, kIterationsPerPeriod * std::min(root.period, limits::kIterations / kIterationsPerPeriod));
  }
  return found;
}

Location frame_misiurewicz(Plane& plane, const Root& root, const Location& view, const FindOptions& options,
                           std::string_view phase) {
  const HdrFloat zoom = parse_hdr(options.zoom.empty() ? view.zoom : options.zoom);
  const HdrFloat resolution =
      least_size(box_of(view).sides) * std::min(HdrFloat(1), parse_hdr(view.zoom) / zoom) * kResolution;
  return moved_to(view, refined(plane, root, resolution, phase), zoom, resolution);
}

}  // namespace

std::vector<Location> find_places(const Location& view, const FindOptions& options, Monitor& monitor) {
  check_parameter_plane(view);
  if (options.count < 1) throw InputError("count: it must be at least 1");
  if (!(options.stop_at >= 0 && options.stop_at <= 1)) throw InputError("stop_at: it must be from 0 to 1");
  if (!options.zoom.empty()) {
    Location deeper;
    deeper.zoom = options.zoom;
    validate(deeper);
  }

  Plane plane(view, options.cache, monitor);
  const Quest quest{options.misiurewicz, options.count, view.iterations.value_or(0)};
  Finds finds;
  if (options.misiurewicz && options.count == 1 && !options.near_centre) {
    if (const auto root = named_misiurewicz(plane, view)) finds.roots = {*root};
  }
  if (finds.roots.empty()) {
    finds = options.near_centre && options.count == 1 ? search_near_centre(plane, view, quest)
                                                      : search(plane, box_of(view), quest);
  }
  report(finds, quest, monitor);

  std::vector<Location> places;
  for (const Root& root : finds.roots) {
    std::string phase = options.misiurewicz ? "Misiurewicz point" : "nucleus";
    if (finds.roots.size() > 1) phase += fmt::format(" {} of {}", places.size() + 1, finds.roots.size());
    places.push_back(
        (options.misiurewicz ? frame_misiurewicz : frame_minibrot)(plane, root, view, options, phase));
    if (!options.zoom.empty()) places.back().zoom = options.zoom;
  }
  std::ranges::stable_sort(places, {}, &Location::period);
  return places;
}

}  // namespace fathom
