// The chance in a Julia morphing.
#pragma once

#include <cstdint>
#include <random>

#include "number/complex.h"

namespace fathom {

/// A point outside the set of z^power + c.
struct Escape {
  Complex c;
  int count = 0;  ///< 0 if it is inside after all, or too near to tell.
  double distance = 0;
};

Escape escape_of(Complex c, int power);

/// The standard's distributions differ between libraries, and what a seed gives must not.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  double between(double low, double high);
  /// A point whose count is in that range.
  Escape escape(int power, int least, int most);

 private:
  std::mt19937_64 engine_;
};

/// The parameter of a Julia set that is worth morphing towards.
Complex choose_model(Dice& dice, int power);

}  // namespace fathom
