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

/// One orbit follows another at the distance of the period. It takes single steps from `slow_from` on.
std::int64_t least_preperiod(const Plane& plane, const Root& root, std::int64_t slow_from) {
  Walker behind(plane, root.point, root.error);
  Walker ahead(plane, root.point, root.error);
  std::int64_t last = 0;
  while (behind->count < root.preperiod) {
    ahead.move_to(behind->count + root.period);
    if (look_alike(behind->z, ahead->z) && coincide(root, behind.exact(), ahead)) break;
    last = behind->count;
    behind.move(last < slow_from ? slow_from - last : 1);
  }
  return behind->count - last > 1 ? least_preperiod(plane, root, last) : behind->count;
}

}  // namespace

std::optional<Root> simplest_misiurewicz(const Plane& plane, Root root) {
  root.preperiod = least_preperiod(plane, root, root.preperiod);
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
