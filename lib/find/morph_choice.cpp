#include "find/morph_choice.h"

namespace fathom {

Escape escape_of(Complex c, int power) {
  constexpr int kLimit = 200;
  Complex z = c;
  Complex slope{1, 0};
  for (int n = 1; n < kLimit; ++n) {
    if (abs(z) > 4) return {c, n, abs(z) * std::log(abs(z)) / abs(slope)};
    slope = slope * fathom::power(z, power - 1) * power + Complex{1, 0};
    z = fathom::power(z, power) + c;
  }
  return {c};
}

double Dice::between(double low, double high) {
  return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
}

Escape Dice::escape(int power, int least, int most) {
  for (;;) {
    const Escape found = escape_of({between(-2, 1.4), between(-1.4, 1.4)}, power);
    if (found.count >= least && found.count <= most) return found;
  }
}

Complex choose_model(Dice& dice, int power) {
  // Points that escape later than this give blobs, and those that escape sooner give bare twigs.
  constexpr int kLeastCount = 15;
  constexpr int kMostCount = 60;
  // Further out on the antenna a Julia set is little more than a line.
  constexpr double kLeftmost = -1.1;
  for (;;) {
    const Complex model = dice.escape(power, kLeastCount, kMostCount).c;
    if (model.re > kLeftmost) return model;
  }
}

}  // namespace fathom
