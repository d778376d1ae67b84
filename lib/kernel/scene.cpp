#include "kernel/scene.h"

#include <algorithm>
#include <cmath>

#include "formula/contraction.h"
#include "kernel/stripe.h"
#include "number/decimal.h"
#include "orbit/compute.h"

namespace fathom {
namespace {

std::vector<float> stripe_averages(const Orbit& orbit, std::int64_t length) {
  std::vector<float> averages(length + 1);
  double average = 0;
  for (std::int64_t index = 0; index < length; ++index) {
    const Complex z = orbit.z[index].value().mantissa;
    const double sine = norm(z) > 0 ? power(z, 4).im / power(norm(z), 2) : 0;
    average = kStripeDecay * average + (1 - kStripeDecay) * (1 + sine) / 2;
    averages[index + 1] = static_cast<float>(average);
  }
  return averages;
}

/// The largest z^power from which some jump at the start of a course saves more time than it takes.
HdrFloat shortest_useful_radius(const Course& course, double epsilon) {
  constexpr std::int64_t kUsefulLength = 24;
  HdrFloat radius;
  for (const Node* node = &course.tree.root(); node->length() >= kUsefulLength;
       node = &course.tree.left(*node)) {
    radius = node->validity.radius(epsilon);
    if (node->is_leaf()) break;
  }
  return radius;
}

/// Raises the scene's accrual and dwell to those of a critical orbit.
void weigh_errors(Scene& scene, const Orbit& orbit, std::int64_t length) {
  HdrFloat gain = 1;  // |dZ_n/dZ_1|^2
  HdrFloat least = 1;
  HdrFloat accrual = 1;
  for (std::int64_t index = 1; index < length; ++index) {
    gain = gain * norm(power_slope(orbit.z[index].value(), scene.formula.step(orbit.phase + index).power));
    if (gain.exponent > 32) continue;
    least = std::min(least, gain);
    accrual = accrual + 1 / sqrt(gain);
  }
  // A hybrid's pixels may pass nearer to a critical point than its reference does.
  const HdrFloat room(1, scene.formula.phases() > 1 ? 12 * scene.formula.max_power() : 0);
  scene.accrual = std::max(scene.accrual, accrual * room);
  scene.dwell = std::max(scene.dwell, to_double(accrual * sqrt(least)));
}

HdrFloat root(HdrFloat value, int exponent) {
  return value.mantissa == 0 ? value : hdr_exp2(log2(value) / exponent);
}

HdrFloat contraction_for(const Scene& scene, double limit) {
  if (!scene.julia && scene.formula.phases() == 1) return critical_contraction(limit, scene.spacing);
  // Each attracting cycle of a Julia set attracts a critical orbit.
  const bool has_interior = !scene.julia || std::ranges::any_of(scene.courses, [](const Course& course) {
    return course.orbit->ending == Ending::kAttracted;
  });
  return has_interior ? any_contraction(limit, scene.spacing, scene.formula) : HdrFloat();
}

}  // namespace

Scene::Scene(const Location& location, const View& view, const Reference& reference, bool jumps,
             Extras wanted, Monitor& monitor)
    : formula(location.formula),
      julia(location.julia.has_value()),
      bla(jumps),
      extras(wanted),
      spacing(view.spacing),
      escape_radius(location.escape_radius),
      bailout(std::min(location.escape_radius, std::exp2(400.0 / formula.max_power()))) {
  const Coordinates& parameter = location.julia ? *location.julia : location.center;
  c = {to_double(parse_hdr(parameter.re)), to_double(parse_hdr(parameter.im))};
  if (julia || formula.phases() > 1) caution = std::min(30, 10 * (formula.max_power() - 2));
  const Linear identity = Linear::times(Complex{1, 0});
  const bool folded = formula.family() == Family::kFolded;
  to_u = folded ? identity : view.shape;
  to_plane = folded ? view.to_plane() : identity * spacing;
  source = julia ? Linear{} : to_plane;
  radius = view.radius * to_double(abs(to_u));

  for (const Orbit& orbit : reference.orbits) {
    const std::int64_t length = needed_length(orbit, location, view);
    if (orbit.critical) weigh_errors(*this, orbit, length);
    courses.push_back({&orbit, length,
                       bla ? Tree(orbit, length, {formula, source, radius, bailout}, monitor) : Tree(length),
                       extras.stripe && bla ? stripe_averages(orbit, length) : std::vector<float>()});
  }
}

Thresholds::Thresholds(const Scene& scene, const Effort& effort)
    : contraction(contraction_for(scene, static_cast<double>(effort.limit))) {
  // The squared gain of a period is about 1 / spacing for z^2, and nearly its square for high powers.
  wide = scene.julia || scene.spacing < HdrFloat(1, scene.formula.max_power() == 2 ? -900 : -450);

  // An error in a step moves a pixel by that error over the derivative after it.
  constexpr double kMargin = 0x1p23;
  constexpr double kRoundingError = 0x1p-53;
  const HdrFloat source = abs(scene.source) * scene.radius;
  const HdrFloat negligible = std::max(source * kMargin, HdrFloat(1, -850)) * scene.accrual;
  has_far_stage = wide || negligible < kRoundingError * kMargin;
  // A pixel of a Julia set returns to the near stage to be proven inside.
  far_floor =
      std::max(std::min(negligible, HdrFloat(kRoundingError * kMargin)), sqrt(contraction) * scene.spacing);

  // The margin covers this many steps' worth of rounding errors.
  constexpr double kCoveredDwell = 256;
  const double care = std::clamp(std::max(exp2i(scene.caution), scene.dwell / kCoveredDwell), 1.0, 0x1p20);
  const double least_derivative = kRoundingError * kMargin * care;
  // Each step adds the spacing to the derivative.
  direct_derivative = !scene.julia && scene.spacing > least_derivative ? 0 : least_derivative;
  // Direct iteration looks for escapes only now and then, so an orbit must not be able to come back.
  if (!scene.bla || (scene.julia && abs(scene.c) > scene.bailout)) {
    direct_floor = HdrFloat(1, 1000);
    return;
  }
  for (int phase = 0; phase < scene.formula.phases(); ++phase) {
    const HdrFloat radius = shortest_useful_radius(scene.courses[phase], effort.epsilon);
    direct_floor = std::max(direct_floor, root(radius, scene.formula.step(phase).power));
  }
}

}  // namespace fathom
