#include "kernel/thresholds.h"

#include <algorithm>

#include "base/tuning.h"

namespace fathom {
namespace {

constexpr double kRoundingError = 0x1p-53;

/// The largest z^power from which some jump at the start of an orbit saves more time than it takes.
HdrFloat shortest_useful_radius(const Tree& tree, double epsilon) {
  HdrFloat radius;
  for (const Node* node = &tree.root(); node->length() >= tuning::kShortestJumpOverDirect;
       node = &tree.left(*node)) {
    radius = node->validity.radius(epsilon);
    if (node->is_leaf()) break;
  }
  return radius;
}

}  // namespace

Thresholds::Thresholds(const Scene& scene, const Accuracy& accuracy, bool has_ladders)
    : contraction(
          contraction_for(scene.formula, scene.julia, static_cast<double>(accuracy.limit), scene.spacing)),
      // Pixels come off a ladder with z as their offset, however small their derivative.
      watches_spread(!scene.is_unicritical() || has_ladders) {
  if (!accuracy.shortcuts) contraction.times *= 2;
  // The squared gain of a period is about 1 / spacing for z^2, and nearly its square for high powers.
  wide = scene.julia || scene.spacing < HdrFloat(1, scene.formula.max_power() == 2 ? -900 : -450);
  const bool may_revive = scene.revival_bits > tuning::kDoubleBits;
  if (may_revive) {
    lost_ratio = tuning::kLostRatio;
  } else if (scene.revival_bits > tuning::kJumpBitsAlone) {
    lost_ratio = tuning::kLostRatio * std::exp2(scene.revival_bits - tuning::kDoubleBits);
    lost_derivative = scene.revived_derivative;
  }
  // If tighter jumps do not satisfy the probes, the rest tightens with them.
  const int order = scene.formula.family() == Family::kFolded ? 1 : 2;
  const double tightened =
      accuracy.epsilon > 0 ? std::exp2(-tuning::kJumpBitsAlone) / power(accuracy.epsilon, order) : 1;
  const double cubic = std::min(std::pow(accuracy.epsilon, 2.0 / 3), tuning::kWidestCubic);
  epsilon = {order == 1 ? accuracy.epsilon : std::max(accuracy.epsilon, cubic), accuracy.epsilon};
  margin = tuning::kMargin * std::clamp(tightened, 1.0, 0x1p20);

  // A pixel's slope is within a small factor of the reference's, until it rebases.
  constexpr double kOwnSlope = 0x1p12;
  const HdrFloat accrual = scene.accrual * (scene.formula.phases() > 1 ? kOwnSlope : 1);
  const HdrFloat source = abs(scene.source) * scene.radius;
  const HdrFloat negligible =
      std::max(source * (may_revive ? 1 / kRoundingError : tuning::kMargin), HdrFloat(1, -850)) * accrual;
  has_far_stage = accuracy.shortcuts && (wide || negligible < tuning::kLatestFar);
  // A pixel of a Julia set returns to the near stage to be proven inside.
  far_derivative = std::max(std::min(negligible, HdrFloat(tuning::kLatestFar)),
                            sqrt(contraction.threshold) * scene.spacing);
  if (scene.is_unicritical()) {
    far_size = root(source * accrual * tuning::kOwnParameter, scene.formula.max_power());
    // A high power brings too many pixels that near.
    if (scene.formula.max_power() > 2) far_size = std::min(far_size, HdrFloat(0x1p-8));
  }

  const double least_derivative =
      kRoundingError *
      std::max(margin, tuning::kMargin * std::min(scene.dwell / tuning::kCoveredDwell, 0x1p20));
  // Each step adds the spacing to the derivative.
  direct_derivative = !scene.julia && scene.spacing > least_derivative ? 0 : least_derivative;
  far_direct_derivative = std::max(direct_derivative, to_double(far_derivative) * tuning::kFarSlack);
  if (direct_derivative > 0) direct_entry = (abs(scene.source) + direct_derivative) * 2;
  // Direct iteration looks for escapes only now and then, so an orbit must not be able to come back.
  if (!scene.bla || !accuracy.shortcuts || (scene.julia && abs(scene.c) > scene.bailout)) {
    direct_floor.fill(HdrFloat(1, 1000));
    return;
  }
  rebases_early = has_ladders || direct_derivative == 0;
  near_may_go_direct = !has_far_stage || far_derivative > direct_derivative;
  for (int phase = 0; phase < scene.formula.phases(); ++phase) {
    for (const int near : {0, 1}) {
      const HdrFloat radius = shortest_useful_radius(scene.orbits[phase].tree, epsilon[near]);
      direct_floor[near] = std::max(direct_floor[near], root(radius, scene.formula.step(phase).power));
    }
  }
}

}  // namespace fathom
