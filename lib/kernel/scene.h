#pragma once

#include <cstdint>
#include <vector>

#include "base/channels.h"
#include "bla/tree.h"
#include "fathom/monitor.h"
#include "formula/view.h"

namespace fathom {

/// The part of an orbit that a view needs, with its jumps.
struct Course {
  const Orbit* orbit = nullptr;
  std::int64_t length = 0;
  Tree tree;
  std::vector<float> stripes;  ///< The orbit's own stripe average before each step, if it is asked for.
};

/// All that the pixels of a view share. They are named by u: their offset from the centre in pixels,
/// which for a formula with no folds has the view's shape applied, so that z is a function of one
/// complex variable.
struct Scene {
  /// `reference` must outlive the scene. Without `jumps`, every step is a perturbation step.
  Scene(const Location& location, const View& view, const Reference& reference, bool jumps, Extras wanted,
        Monitor& monitor);

  /// The critical orbit that a pixel joins by rebasing at z_n.
  const Course& course_from(std::int64_t n) const { return courses[n % formula.phases()]; }
  /// Pixels begin at this index of this course, with d = to_plane u.
  const Course& first_course() const { return julia ? courses.back() : courses.front(); }
  std::int64_t first_index() const { return julia ? 0 : 1; }

  Formula formula;
  bool julia;
  bool bla;
  Extras extras;
  Complex c;  ///< Of the centre, rounded.
  HdrFloat spacing;
  Linear to_u;      ///< From a screen offset.
  Linear to_plane;  ///< From u.
  Linear source;    ///< From u to what it adds in each step.
  double radius;    ///< The largest |u|.
  double escape_radius;
  double bailout;  ///< The escape radius, or less if a step from there would overflow a double.
  std::vector<Course> courses;
  /// The most that an error made in every step of a course can add up to, as a multiple of one made in
  /// its first step. It is large where an orbit contracts: at a cusp, or at a hybrid's other critical points.
  HdrFloat accrual = 1;
  /// For about how many steps on end an orbit stays as contracted as it ever gets.
  double dwell = 1;
  /// Bits of accuracy beyond the usual. An orbit of a Julia set or a hybrid can pass a critical point and
  /// then escape, which makes a pixel look far from the set though its count changes within a tiny part
  /// of it. The higher the power, the more pixels do that.
  int caution = 0;
};

/// A pixel rebases when |z| < kRebaseRatio |d|. That is a little early, so that pixels which no jump
/// would take gather at the start of the orbit, where they fill vectors.
constexpr double kRebaseRatio = 3;

/// What may change between two passes over a scene.
struct Effort {
  std::int64_t limit = 0;
  double epsilon = 0;
};

/// Where a pixel changes from one way of being iterated to another.
struct Thresholds {
  Thresholds(const Scene& scene, const Effort& effort);

  /// Whether the pixels that have only just parted need exponents of their own.
  bool wide;
  /// Whether pixels ever get so far apart that their values of c no longer matter, and the derivative
  /// above which that is so.
  bool has_far_stage;
  HdrFloat far_floor;
  /// From a larger |z| no long jump holds, and it is faster to leave the reference behind...
  HdrFloat direct_floor;
  /// ...for as long as the derivative stays above this, far above the rounding error.
  double direct_derivative;
  /// |dz/dz_1|^2 below this proves that a pixel is inside. Zero if nothing does.
  HdrFloat contraction;
};

}  // namespace fathom
