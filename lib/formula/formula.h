#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "fathom/location.h"
#include "number/linear.h"

namespace fathom {

/// What a formula asks of the arithmetic.
enum class Family {
  kQuadratic,  ///< z^2 + c.
  kConformal,  ///< Any powers with no folds: the derivative is one complex number.
  kFolded,     ///< The derivative is a 2x2 Jacobian.
};

/// A list of steps, cut to its shortest repeating unit.
class Formula {
 public:
  explicit Formula(std::vector<Step> steps);

  /// The step from z_n.
  const Step& step(std::int64_t n) const { return steps_[steps_.size() == 1 ? 0 : n % phases()]; }
  int phases() const { return static_cast<int>(steps_.size()); }
  Family family() const { return family_; }
  int max_power() const { return max_power_; }
  /// Whether any step takes an absolute value.
  bool has_creases() const { return has_creases_; }
  /// Whether any step takes an absolute value after its power.
  bool folds_after_power() const { return folds_after_power_; }

 private:
  std::vector<Step> steps_;
  Family family_ = Family::kConformal;
  int max_power_ = 2;
  bool has_creases_ = false;
  bool folds_after_power_ = false;
};

inline bool folds(const Fold& fold) { return std::bit_cast<std::uint32_t>(fold) != 0; }
inline bool creases(const Fold& fold) { return fold.abs_re || fold.abs_im; }

/// The factors, 1 or -1, by which a fold multiplies the parts of z.
inline Complex fold_signs(const Fold& fold, const HdrPoint& z) {
  return {(fold.abs_re && z.re.mantissa < 0) != fold.neg_re ? -1.0 : 1.0,
          (fold.abs_im && z.im.mantissa < 0) != fold.neg_im ? -1.0 : 1.0};
}

inline HdrComplex flipped(const HdrComplex& z, Complex signs) {
  return {Complex{z.mantissa.re * signs.re, z.mantissa.im * signs.im}, z.exponent};
}

/// The distance from z to the nearest crease of a fold, or `otherwise` if that is less.
HdrFloat crease_distance(const Fold& fold, const HdrPoint& z, HdrFloat otherwise);

/// A point of an orbit with what its step makes of it on the way.
struct OrbitPoint {
  HdrPoint z;
  HdrPoint raised;  ///< before(z)^power. Only a step with an absolute value after its power reads it.
};

/// The derivative of z^exponent.
inline HdrComplex power_slope(const HdrComplex& z, int exponent) {
  return exponent == 2 ? z * 2 : power(z, exponent - 1) * exponent;
}

/// A Step without its text.
struct PlainStep {
  PlainStep() = default;
  explicit PlainStep(const Step& step) : power(step.power), before(step.before), after(step.after) {}

  int power = 2;
  Fold before;
  Fold after;
};

/// The derivative of a step at a point. It is a similarity, as folds are isometries.
Linear step_slope(const Step& step, const OrbitPoint& point);

}  // namespace fathom
