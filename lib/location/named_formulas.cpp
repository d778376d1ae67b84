#include "location/named_formulas.h"

#include <vector>

namespace fathom {

std::span<const NamedFormula> named_formulas() {
  // Each starts at a critical point, but for Newton's methods, which start at the pixel.
  static const std::vector<NamedFormula> formulas = {
      {"mandelbrot", {}},
      {"burning_ship", {.before = {.abs_re = true, .abs_im = true}}},
      {"buffalo", {.after = {.abs_re = true, .abs_im = true}}},
      {"celtic", {.after = {.abs_re = true}}},
      {"tricorn", {.before = {.neg_im = true}}},
      {"mandelbar_celtic", {.before = {.neg_im = true}, .after = {.abs_re = true}}},
      {"perpendicular_mandelbrot", {.before = {.abs_re = true, .neg_im = true}}},
      {"perpendicular_burning_ship", {.before = {.abs_im = true, .neg_im = true}}},
      {"perpendicular_celtic", {.before = {.abs_re = true, .neg_im = true}, .after = {.abs_re = true}}},
      {"perpendicular_buffalo", {.before = {.abs_im = true, .neg_im = true}, .after = {.abs_re = true}}},
      {"mandelbar", {.before = {.neg_im = true}}},
      {"lambda", {.map = "c*z*(1 - z)"}, "0.5"},
      {"simonbrot", {.map = "(z*(abs(re(z)) + i*abs(im(z))))^2 + c"}},
      {"redshift_rider", {.map = "2*z^2 - z^3 + c"}},
      {"talis", {.map = "z^2/(1 + z) + c"}},
      {"magnet", {.map = "((z^2 + c - 1)/(2*z + c - 2))^2"}},
      {"magnet2",
       {.map = "((z^3 + 3*(c - 1)*z + (c - 1)*(c - 2))/(3*z^2 + 3*(c - 2)*z + (c - 1)*(c - 2) + 1))^2"}},
      {"nova", {.map = "z - (z^3 - 1)/(3*z^2) + c"}, "1"},
      {"newton", {.map = "z - (z^3 - 1)/(3*z^2)"}, "c"},
      {"halley", {.map = "z*(z^3 + 2)/(2*z^3 + 1)"}, "c"},
  };
  return formulas;
}

}  // namespace fathom
