#include "kernel/interior.h"

#include <algorithm>

#include "base/cancel.h"
#include "bla/step_jump.h"
#include "number/polynomial.h"

namespace fathom {

constexpr int kMostRounds = 24;

/// One pixel on the reference, with the derivatives of its z by u and by the z that it began with.
struct InteriorGauge::Walker {
  HdrComplex u;
  HdrComplex d;
  std::int64_t index = 0;
  std::int64_t count = 0;
  HdrComplex by_z = Complex{1, 0};
  HdrComplex by_u = {};
  HdrComplex by_zz = {};
  HdrComplex by_uz = {};

  /// Through a map with the given derivatives by d, by u, by d twice, and by both.
  void chain(const HdrComplex& slope, const HdrComplex& push, const HdrComplex& bend,
             const HdrComplex& twist) {
    const HdrComplex bent = bend * by_z;
    by_zz = slope * by_zz + bent * by_z;
    by_uz = slope * by_uz + bent * by_u + twist * by_z;
    by_z = slope * by_z;
    by_u = slope * by_u + push;
  }
};

InteriorGauge::InteriorGauge(const Scene& scene, const Effort& effort)
    : scene_(scene),
      effort_(effort),
      applies_(!scene.julia && scene.formula.phases() == 1 && scene.formula.family() != Family::kFolded) {
  const Course& course = scene.first_course();
  HdrFloat nearest{1, 64};
  for (std::int64_t index = 1; applies_ && index <= course.length; ++index) {
    const HdrFloat size = norm(course.orbit->z[index].value());
    if (size < nearest) dips_.push_back(index);
    nearest = std::min(nearest, size);
  }
}

void InteriorGauge::measure(std::span<const Site> sites, Samples& out, Monitor& monitor) const {
  std::optional<Cycle> last;
  for (const Site& site : sites) {
    std::optional<Cycle> cycle;
    if (applies_ && out.count[site.index] == Samples::kInside) {
      // A neighbour's cycle is a good guess, and there is only one attracting cycle to find.
      if (last) cycle = settle(site.u, last->point, last->period, kMostRounds, monitor);
      if (!cycle) cycle = find_cycle(site.u, monitor);
      if (cycle) cycle = shortest(site.u, *cycle, monitor);
    }
    last = cycle;
    out.period[site.index] = cycle ? cycle->period : 0;
    out.interior_distance[site.index] = cycle ? static_cast<float>(cycle->distance) : 0;
  }
}

/// One jump or step, and the rebase after it if that is due.
void InteriorGauge::move(Walker& walker, std::int64_t most_steps) const {
  const Course& course = scene_.first_course();
  const std::int64_t from = walker.index;
  // Second derivatives are an order less accurate than the jumps themselves.
  const double epsilon = std::min(effort_.epsilon, 0x1p-14);
  if (const Node* node = course.tree.longest_jump(from, from + most_steps, max_norm(walker.d), epsilon)) {
    const ConformalJump& jump = course.tree.conformal_jump(*node);
    const HdrComplex along_d = jump.a + jump.q * walker.d + jump.p * walker.u;
    const HdrComplex along_u = jump.b + jump.s * walker.u;
    walker.chain(along_d + jump.q * walker.d, along_u + jump.p * walker.d + jump.s * walker.u, jump.q * 2,
                 jump.p);
    walker.d = along_d * walker.d + along_u * walker.u;
    walker.index = node->end;
  } else {
    const int exponent = scene_.formula.max_power();
    const HdrComplex reference = course.orbit->z[from].value();
    const HdrComplex z = reference + walker.d;
    const ConformalJump step = conformal_step(z, exponent, scene_.source.x);
    walker.chain(step.a, step.b, step.q * 2, {});
    walker.d = power_offset(reference, z, walker.d, exponent) + step.b * walker.u;
    ++walker.index;
  }
  walker.count += walker.index - from;
  const HdrComplex z = course.orbit->z[walker.index].value() + walker.d;
  if (walker.index == course.length || max_norm(z) < max_norm(walker.d) * 2) {
    walker.d = z;
    walker.index = 0;
  }
}

/// The period is one of the counts at which the critical orbit comes nearer to 0 than ever before.
std::optional<InteriorGauge::Cycle> InteriorGauge::find_cycle(Complex u, Monitor& monitor) const {
  constexpr int kMostGuesses = 200;
  Walker walker{.u = u, .d = {}};
  HdrFloat nearest{1, 64};
  int guesses = 0;
  for (std::int64_t moves = 0; walker.count < effort_.limit && guesses < kMostGuesses; ++moves) {
    if (moves % 4096 == 0) throw_if_cancelled(monitor);
    const auto dip = std::ranges::upper_bound(dips_, walker.index);
    move(walker, dip == dips_.end() ? effort_.limit : *dip - walker.index);
    if (walker.count == 1) walker.by_z = Complex{1, 0};
    const HdrComplex z = scene_.first_course().orbit->z[walker.index].value() + walker.d;
    if (norm(z) > 16) break;
    if (!(norm(z) < nearest)) continue;
    nearest = norm(z);
    // A return that still stretches this much is nowhere near an attracting cycle.
    const int exponent = scene_.formula.max_power();
    if (abs(walker.by_z * power_slope(z, exponent)) > 16 * exponent) continue;
    if (std::optional<Cycle> cycle = settle(u, z, walker.count, kMostRounds, monitor)) return cycle;
    ++guesses;
  }
  return std::nullopt;
}

/// Newton's method settles just as well on a multiple of the true period.
InteriorGauge::Cycle InteriorGauge::shortest(Complex u, Cycle cycle, Monitor& monitor) const {
  constexpr int kRoundsFromTheCycle = 3;
  for (std::int64_t rest = cycle.period, factor = 2; rest > 1;) {
    if (factor * factor > rest) factor = rest;
    if (rest % factor != 0) {
      ++factor;
      continue;
    }
    rest /= factor;
    cycle = settle(u, cycle.point, cycle.period / factor, kRoundsFromTheCycle, monitor).value_or(cycle);
  }
  return cycle;
}

/// Newton's method for a point of that period, if it leads to an attracting cycle.
std::optional<InteriorGauge::Cycle> InteriorGauge::settle(Complex u, HdrComplex point, std::int64_t period,
                                                          int rounds, Monitor& monitor) const {
  const HdrComplex one = Complex{1, 0};
  for (int round = 0; round < rounds; ++round) {
    Walker walker{.u = u, .d = point};
    for (std::int64_t moves = 1; walker.count < period; ++moves) {
      if (moves % 4096 == 0) throw_if_cancelled(monitor);
      move(walker, period - walker.count);
      if (max_norm(walker.d) > 4) return std::nullopt;
    }
    const HdrComplex slack = one - walker.by_z;
    if (norm(slack).mantissa == 0) return std::nullopt;
    const HdrComplex change =
        (scene_.first_course().orbit->z[walker.index].value() + walker.d - point) / slack;
    point = point + change;
    // The multiplier moves by by_zz times the change.
    const HdrFloat room = 1 - norm(walker.by_z);
    if (abs(change * walker.by_zz) > abs(room) * 1e-4 || abs(change) > abs(point) * 1e-2) continue;
    const HdrFloat rate = abs(walker.by_uz + walker.by_zz * walker.by_u / slack);
    if (!(room > 0)) return std::nullopt;
    const HdrFloat pixel = sqrt(abs(determinant(scene_.to_u)));
    return Cycle{period, point, rate.mantissa == 0 ? 1e38 : std::min(1e38, to_double(room / (rate * pixel)))};
  }
  return std::nullopt;
}

}  // namespace fathom
