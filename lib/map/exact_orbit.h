#pragma once

#include <cstdint>
#include <memory>

#include "fathom/location.h"
#include "number/big.h"
#include "number/linear.h"

namespace fathom {

class MapFormula;

/// The steps of any location, plain or not, made ready. It takes a millisecond or so, and is thread-safe.
std::shared_ptr<const MapFormula> compile_formula(const Location& location);

/// The derivatives of one step at one point.
struct StepSlopes {
  Linear by_z;
  Linear by_c;
  HdrFloat bend;    ///< Half the size of the second derivative by z.
  HdrFloat crease;  ///< About how far z is from the nearest crease or pole; huge if there is none.
};

/// A formula iterated directly in MPFR.
class ExactMapOrbit {
 public:
  /// The orbit of a pixel, at its precision: z_0 is start(c), or the pixel in a Julia set.
  ExactMapOrbit(std::shared_ptr<const MapFormula> formula, const BigComplex& pixel);
  ~ExactMapOrbit();

  std::int64_t count() const;
  const BigComplex& z() const;
  /// The derivative of z by the pixel.
  const Linear& slope() const;

  /// Takes the step from z_count, and returns its derivatives.
  StepSlopes advance();
  /// Goes on from another point, as z_count, with a slope of 0.
  void move_to(const BigComplex& z, std::int64_t count);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace fathom
