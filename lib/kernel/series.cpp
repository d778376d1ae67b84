#include "kernel/series.h"

#include "base/cancel.h"

namespace fathom {
namespace {

constexpr int kOrder = Polynomial::kOrder;

/// Whether the terms that were cut off move no pixel by a measurable part of its width, and the
/// derivative is nowhere near zero.
bool is_faithful(const Polynomial& offset, double radius, int caution) {
  const double displacement = 2e-5 * exp2i(-caution);
  const double slope = max_norm(offset.terms[1]);
  // A symmetry can cancel the last term, so the one before it counts too.
  const double tail = max_norm(offset.terms[kOrder]) + max_norm(offset.terms[kOrder - 1]) / 16;
  double bend = 0;
  for (int order = 2; order <= kOrder; ++order) bend += order * max_norm(offset.terms[order]);
  return tail * radius < displacement * slope && bend < 0.6 * slope;
}

Polynomial narrowed(const Series& series, const Disc& disc) {
  const double scale = 1 / series.disc.radius;
  const Complex shift = (disc.centre - series.disc.centre) * scale;
  Polynomial offset = series.offset;
  for (int low = 0; low < kOrder; ++low) {
    for (int k = kOrder - 1; k >= low; --k) offset.terms[k] = offset.terms[k] + offset.terms[k + 1] * shift;
  }
  double factor = 1;
  for (Complex& term : offset.terms) {
    term = term * factor;
    factor *= disc.radius * scale;
  }
  return offset;
}

}  // namespace

Series first_series(const Scene& scene) {
  return {.disc = {{}, scene.radius},
          .offset = Polynomial::line({}, scene.to_plane.x * scene.radius),
          .course = &scene.first_course(),
          .index = scene.first_index()};
}

Series extend_series(const Series& series, const Disc& disc, const Scene& scene, const Effort& effort,
                     const Thresholds& thresholds, Monitor& monitor) {
  Series now = series;
  now.disc = disc;
  now.offset = narrowed(series, disc);
  const Polynomial u = Polynomial::line(disc.centre, Complex{disc.radius, 0});
  const Polynomial source = u * scene.source.x;
  // These errors are shared by all pixels, and come while they are still close together.
  const double epsilon = effort.epsilon / 8;

  for (; now.count + now.index < effort.limit && !(now.gain < thresholds.contraction); ++now.moves) {
    if (now.moves % 1024 == 0) throw_if_cancelled(monitor);
    const Course& course = *now.course;
    const HdrFloat size = now.offset.bound();
    Polynomial next;
    HdrComplex slope;
    std::int64_t end = now.index + 1;
    if (const Node* node = course.tree.longest_jump(now.index, course.length, size, epsilon)) {
      const ConformalJump& jump = course.tree.conformal_jump(*node);
      const Polynomial along_d = now.offset * jump.q + u * jump.p + Polynomial::line(jump.a);
      next = now.offset * along_d + (u * jump.s + Polynomial::line(jump.b)) * u;
      slope = jump.a;
      end = node->end;
    } else {
      const HdrComplex reference = course.orbit->z[now.index].value();
      const Polynomial z = now.offset + Polynomial::line(reference);
      if (z.bound() * 1.5 > scene.bailout) break;
      const bool at_origin = now.index == 0 && course.orbit->critical;
      if (!at_origin && (now.index == course.length || z.bound() < size * kRebaseRatio)) {
        // The pixels must stay apart in the bits of z.
        if (max_norm(z.terms[1]) < 0x1p-26 * disc.radius) break;
        now.offset = z;
        now.count += now.index;
        now.index = 0;
        now.course = &scene.course_from(now.count);
        continue;
      }
      const int exponent = scene.formula.step(course.orbit->phase + now.index).power;
      next = power_offset(reference, z, now.offset, exponent) + source;
      slope = power_slope(z[0], exponent);
    }
    if (!is_faithful(next, disc.radius, scene.caution)) break;
    now.offset = next;
    now.index = end;
    now.gain = now.gain * norm(slope);
  }
  return now;
}

}  // namespace fathom
