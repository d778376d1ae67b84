#pragma once

#include <array>
#include <string_view>

#include "fathom/location.h"

namespace fathom {

struct NamedFormula {
  std::string_view name;
  Step step;
};

/// The first ten are in the order of Kalles Fraktaler's FractalType.
inline constexpr std::array<NamedFormula, 11> kNamedFormulas = {{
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
}};

}  // namespace fathom
