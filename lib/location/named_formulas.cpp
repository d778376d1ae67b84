#include "location/named_formulas.h"

namespace fathom {
namespace {

// Each starts on the orbit of a critical point, but for the methods of Newton and Halley, which start at the
// pixel.
constexpr NamedFormula kNamedFormulas[] = {
    {.name = "mandelbrot"},
    {.name = "burning_ship", .before = {.abs_re = true, .abs_im = true}},
    {.name = "buffalo", .after = {.abs_re = true, .abs_im = true}},
    {.name = "celtic", .after = {.abs_re = true}},
    {.name = "tricorn", .before = {.neg_im = true}},
    {.name = "mandelbar_celtic", .before = {.neg_im = true}, .after = {.abs_re = true}},
    {.name = "perpendicular_mandelbrot", .before = {.abs_re = true, .neg_im = true}},
    {.name = "perpendicular_burning_ship", .before = {.abs_im = true, .neg_im = true}},
    {.name = "perpendicular_celtic", .before = {.abs_re = true, .neg_im = true}, .after = {.abs_re = true}},
    {.name = "perpendicular_buffalo", .before = {.abs_im = true, .neg_im = true}, .after = {.abs_re = true}},
    {.name = "mandelbar", .before = {.neg_im = true}},
    {.name = "lambda", .map = "c*z*(1 - z)", .start = "0.5"},
    {.name = "simonbrot", .map = "(z*(abs(re(z)) + i*abs(im(z))))^2 + c"},
    {.name = "redshift_rider", .map = "2*z^2 - z^3 + c"},
    {.name = "talis", .map = "z^2/(1 + z) + c"},
    {.name = "magnet", .map = "((z^2 + c - 1)/(2*z + c - 2))^2"},
    {.name = "magnet2",
     .map = "((z^3 + 3*(c - 1)*z + (c - 1)*(c - 2))/(3*z^2 + 3*(c - 2)*z + (c - 1)*(c - 2) + 1))^2"},
    {.name = "nova", .map = "z - (z^3 - 1)/(3*z^2) + c", .start = "1", .escape_radius = kRootFindingRadius},
    {.name = "newton", .map = "z - (z^3 - 1)/(3*z^2)", .start = "c", .escape_radius = kRootFindingRadius},
    {.name = "halley", .map = "z*(z^3 + 2)/(2*z^3 + 1)", .start = "c", .escape_radius = kRootFindingRadius},
};

}  // namespace

std::span<const NamedFormula> named_formulas() { return kNamedFormulas; }

}  // namespace fathom
