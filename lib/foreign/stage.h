// What Kalles Fraktaler's hybrids and Fraktaler 3's opcodes build a step from: stages, each of which works on
// the result of the last, and then + c.
#pragma once

#include <complex>
#include <string>
#include <string_view>

#include "fathom/location.h"

namespace fathom {

/// factor x fold(w)^power.
struct Monomial {
  Fold fold = {};
  int power = 1;
  std::complex<double> factor = 1;
};

struct Stage {
  Monomial first;
  char operation = '+';  ///< One of + - * /.
  Monomial second = {.power = 0, .factor = 0};
};

/// These are in the grammar of maps, with `w` as their argument. A constant has every digit of its double: at
/// depth, any other would be another place.
std::string constant_text(std::complex<double> value);
std::string monomial_text(const Monomial& monomial, const std::string& w);
std::string stage_text(const Stage& stage, const std::string& w);

/// In brackets, if it has any of `operators` outside them.
std::string as_operand(const std::string& text, std::string_view operators);

}  // namespace fathom
