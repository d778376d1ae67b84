#include "bla/step_jump.h"

#include <optional>
#include <type_traits>

namespace fathom {
namespace {

// A radius is held against max_norm(d), which may be sqrt 2 below |d|.
constexpr double kClearanceShare = 0.5;

template <class Jump>
Leap<Jump> single_step(const Orbit& orbit, std::int64_t index, const TreeSettings& settings) {
  const Step& step = settings.formula.step(orbit.phase + index);
  const OrbitPoint point = orbit[index];
  const HdrFloat size = abs(point.z.value());
  HdrFloat clearance = std::max(HdrFloat(), settings.bailout - size);
  Jump jump;
  if constexpr (std::is_same_v<Jump, FoldedJump>) {
    jump = {step_slope(step, point), settings.source};
    clearance = crease_distance(step.before, point.z, clearance);
    const HdrFloat gain = abs(jump.a.x);
    if (gain.mantissa != 0) clearance = crease_distance(step.after, point.raised, clearance * gain) / gain;
  } else {
    jump = conformal_step(point.z.value(), step.power, settings.source.x);
  }
  return {jump, {size / (step.power - 1), 0, clearance * kClearanceShare}};
}

/// A run of z^2 + c in doubles, which is several times faster, unless their range is too small for it.
std::optional<Leap<ConformalJump>> quadratic_run(const Orbit& orbit, std::int64_t begin, std::int64_t end,
                                                 const TreeSettings& settings) {
  Expansion<Complex> sum;
  // These are squared, and in units of the source.
  double stretch = 0;
  double drift = 0;
  double largest = 0;
  for (std::int64_t index = begin; index < end; ++index) {
    const Complex z = orbit.z.points[index];
    const double gain = norm(sum.a);
    if (!(gain > 0x1p-300 && gain < 0x1p300 && norm(z) > 0x1p-300)) return std::nullopt;
    const double inverse_norm = 1 / norm(z);
    stretch = std::max(stretch, gain * inverse_norm);
    drift = std::max(drift, norm(sum.b) * inverse_norm);
    largest = std::max(largest, norm(z));
    const Complex slope = z * 2;
    sum = {.a = slope * sum.a,
           .b = slope * sum.b + Complex{1, 0},
           .q = slope * sum.q + sum.a * sum.a,
           .p = slope * sum.p + sum.a * sum.b * 2,
           .s = slope * sum.s + sum.b * sum.b};
  }
  // No tolerance lets a pixel stray from Z by half of its size, so only a larger Z needs a clearance.
  if (!(std::sqrt(largest) * 1.5 < settings.bailout && norm(sum.b) < 0x1p600)) return std::nullopt;
  const HdrComplex source = settings.source.x;
  const double push = to_double(abs(source) * (std::sqrt(drift) * settings.radius));
  return Leap<ConformalJump>{{sum.a, source * sum.b, sum.q, source * sum.p, source * source * sum.s},
                             {.scale = 1 / std::sqrt(stretch), .drift = std::min(1.0, push)}};
}

}  // namespace

ConformalJump conformal_step(const HdrComplex& z, int exponent, const HdrComplex& source) {
  const HdrComplex lower = exponent == 2 ? HdrComplex(Complex{1, 0}) : power(z, exponent - 2);
  return {.a = lower * z * exponent, .b = source, .q = lower * (exponent * (exponent - 1) / 2.0)};
}

template <class Jump>
Leap<Jump> run_of_steps(const Orbit& orbit, std::int64_t begin, std::int64_t end,
                        const TreeSettings& settings) {
  if (begin == end) return {};
  if constexpr (std::is_same_v<Jump, ConformalJump>) {
    if (settings.formula.family() == Family::kQuadratic) {
      if (const auto run = quadratic_run(orbit, begin, end, settings)) return *run;
    }
  }
  Leap<Jump> run = single_step<Jump>(orbit, begin, settings);
  for (std::int64_t index = begin + 1; index < end; ++index) {
    run = then(run, single_step<Jump>(orbit, index, settings), settings.radius);
  }
  return run;
}

template Leap<ConformalJump> run_of_steps(const Orbit&, std::int64_t, std::int64_t, const TreeSettings&);
template Leap<FoldedJump> run_of_steps(const Orbit&, std::int64_t, std::int64_t, const TreeSettings&);

}  // namespace fathom
