#include "formula/formula.h"

#include <algorithm>
#include <utility>

namespace fathom {

Formula::Formula(std::vector<Step> steps) : steps_(std::move(steps)) {
  for (int unit = 1; unit < phases(); ++unit) {
    if (phases() % unit == 0 && std::equal(steps_.begin() + unit, steps_.end(), steps_.begin())) {
      steps_.resize(unit);
    }
  }
  for (const Step& step : steps_) {
    if (folds(step.before) || folds(step.after)) family_ = Family::kFolded;
    max_power_ = std::max(max_power_, step.power);
    has_creases_ = has_creases_ || creases(step.before) || creases(step.after);
    folds_after_power_ = folds_after_power_ || creases(step.after);
  }
  if (family_ == Family::kConformal && max_power_ == 2) family_ = Family::kQuadratic;
}

HdrFloat crease_distance(const Fold& fold, const HdrPoint& z, HdrFloat otherwise) {
  if (fold.abs_re) otherwise = std::min(otherwise, abs(z.re));
  if (fold.abs_im) otherwise = std::min(otherwise, abs(z.im));
  return otherwise;
}

Linear step_slope(const Step& step, const OrbitPoint& point) {
  const Complex before = fold_signs(step.before, point.z);
  const Complex after = fold_signs(step.after, point.raised);
  const HdrComplex slope = power_slope(flipped(point.z.value(), before), step.power);
  return {flipped(slope * Complex{before.re, 0}, after), flipped(slope * Complex{0, before.im}, after)};
}

}  // namespace fathom
