#include "find/misiurewicz.h"

#include <numeric>

namespace fathom {
namespace {

/// Whether the error of the root is enough to explain the gap between two points.
bool coincide(const Root& root, const BigComplex& earlier, const Walker& later) {
  constexpr double kMargin = 0x1p16;
  const HdrFloat slope = std::max(HdrFloat(1), rough_size(later->by_c));
  return max_norm(difference(later.exact(), earlier).to_hdr().value()) < root.error * slope * kMargin;
}

/// Doubles settle most cases, and are much quicker.
bool look_alike(const HdrComplex& a, const HdrComplex& b) {
  return !(max_norm(a - b) > max_norm(a) * 0x1p-12);
}

/// `ahead` is a period further on.
bool is_on_cycle(const Root& root, const Walker& behind, const Walker& ahead) {
  return look_alike(behind->z, ahead->z) && coincide(root, behind.exact(), ahead);
}

/// Counts at which the orbit is not yet on its cycle, and at which it is.
struct Bracket {
  std::int64_t before = -1;
  std::int64_t after = 0;
};

/// One orbit follows another. To keep them a period apart would forbid every leap, so each moves freely, and
/// they are compared whenever they happen to be.
Bracket bracket_preperiod(const Plane& plane, const Root& root) {
  Walker behind(plane, root.point, root.error);
  Walker ahead(plane, root.point, root.error);
  std::int64_t before = -1;
  while (behind->count < root.preperiod) {
    const std::int64_t apart = ahead->count - behind->count;
    if (apart < root.period) {
      ahead.move(root.preperiod + root.period - ahead->count);
      continue;
    }
    if (apart == root.period) {
      if (is_on_cycle(root, behind, ahead)) break;
      before = behind->count;
    }
    behind.move(root.preperiod - behind->count);
  }
  return {before, behind->count};
}

/// As a rule an orbit that lands within a leap does so at its first step, so the strides start short.
Bracket narrowed(const Plane& plane, const Root& root, Bracket bracket) {
  Walker behind(plane, root.point, root.error);
  Walker ahead(plane, root.point, root.error);
  const std::int64_t first = bracket.before + 1;
  for (std::int64_t count = first; count < bracket.after; count += 1 + (count - first) / 8) {
    behind.move_to(count);
    ahead.move_to(count + root.period);
    (is_on_cycle(root, behind, ahead) ? bracket.after : bracket.before) = count;
  }
  return bracket;
}

std::int64_t least_preperiod(const Plane& plane, const Root& root) {
  Bracket bracket = bracket_preperiod(plane, root);
  while (bracket.after - bracket.before > 1) bracket = narrowed(plane, root, bracket);
  return bracket.after;
}

}  // namespace

std::optional<Root> simplest_misiurewicz(const Plane& plane, Root root) {
  root.preperiod = least_preperiod(plane, root);
  Walker walker(plane, root.point, root.error);
  walker.move_to(root.preperiod);
  const Walk::State first = walker.state();
  const BigComplex start = walker.exact();
  std::int64_t taken = 0;
  do {
    walker.move(root.period - taken);
    taken = walker->count - root.preperiod;
  } while (taken < root.period && !walker->escaped &&
           !(taken % plane.dynamics().phases == 0 && look_alike(first.z, walker->z) &&
             coincide(root, start, walker)));
  root.period = std::gcd(root.period, taken);
  root.clearance = walker->clearance;
  if (root.preperiod == 0 || walker->escaped || !(abs(walker->by_z1) > abs(first.by_z1))) return std::nullopt;
  return root;
}

}  // namespace fathom
