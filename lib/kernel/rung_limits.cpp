#include "kernel/rung_limits.h"

#include <algorithm>
#include <cmath>

#include "base/tuning.h"

namespace fathom {

LadderLimits::LadderLimits(const Ladder& rungs, bool near, const Scene& scene, const Thresholds& thresholds)
    : ladder(rungs) {
  const int exponent = scene.formula.max_power();
  // About a cycle, the slope of a step is that of the anchor.
  const double slope = ladder.exponent == 1 ? std::pow(abs(ladder.anchor), exponent - 1) : 1;
  if (ladder.exponent > 1) least_x = power(to_double(thresholds.far_size / ladder.unit), 2);
  least_gain = to_double(thresholds.contraction.threshold) / power(slope * exponent, 2);
  const double far = to_double(thresholds.far_derivative / power(ladder.unit, exponent)) / slope;
  // The kernel leaves the exponent out of the derivative of w.
  const double margin = thresholds.margin / ladder.exponent;
  const auto add = [&](const Rung& rung) {
    reach = std::max(reach, abs(rung.centre) + std::sqrt(rung.edge));
    const double error = rung.error + (near ? rung.u_error : 0);
    // An error that is small beside what one pixel adds in every rung only shifts c, and does not add up.
    const double shift = near ? rung.per_pixel * tuning::kErrorsInARow / ladder.exponent : 0;
    const double floor = std::max(power(std::max(margin * error, near ? 0 : far), 2), 1e-300) - shift * shift;
    // Where c counts for that much, the reference ends before it leaves the ladder.
    const bool may_leave = ladder.exponent > 1 && margin * rung.error > shift;
    limits.push_back(
        {.floor = floor,
         .rounding = power(margin * rung.rounding / tuning::kRoundingLuck, 2),
         .tail = power(margin * rung.tail / tuning::kUsesPerEdge, 2),
         .small_x = may_leave ? std::pow(rung.end * tuning::kNearRungEnd, 2.0 / exponent) : 0,
         .small_floor = std::max(floor, power(rung.end * tuning::kSpreadAtRungEnd / exponent, 2))});
  };
  std::ranges::for_each(ladder.rungs, add);
  const Rung& top = ladder.rungs.back();
  ends_in_a_copy = ladder.exponent == 2 && top.orders == std::array{1, 0, -1} && !scene.stripes &&
                   limits.back().small_x == 0 &&
                   limits.back().rounding * top.edge * top.edge < -limits.back().floor;
  std::ranges::for_each(ladder.transits, add);
}

}  // namespace fathom
