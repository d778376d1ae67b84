#include "location/transform.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "base/limits.h"
#include "fathom/error.h"

namespace fathom {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

}  // namespace

double determinant(const Matrix& matrix) {
  // Kahan's method: the products of a strong skew nearly cancel.
  const double cross = matrix[0][1] * matrix[1][0];
  return std::fma(matrix[0][0], matrix[1][1], -cross) - std::fma(matrix[0][1], matrix[1][0], -cross);
}

Matrix stretch_matrix(const Stretch& stretch) {
  if (stretch.amount == 0) return {{{1, 0}, {0, 1}}};
  const double along = std::exp2(stretch.amount);
  const double across = 1 / along;
  const double cos = std::cos(stretch.angle * kRadiansPerDegree);
  const double sin = std::sin(stretch.angle * kRadiansPerDegree);
  const double shear = (along - across) * cos * sin;
  return {{{along * cos * cos + across * sin * sin, shear}, {shear, along * sin * sin + across * cos * cos}}};
}

PolarForm polar_form(const Matrix& matrix) {
  // As a map of complex numbers, the matrix is z -> (turn z + skew conj(z)) / 2.
  const double turn_re = matrix[0][0] + matrix[1][1];
  const double turn_im = matrix[1][0] - matrix[0][1];
  const double skew_re = matrix[0][0] - matrix[1][1];
  const double skew_im = matrix[1][0] + matrix[0][1];
  const double skew = std::hypot(skew_re, skew_im);

  PolarForm form;
  form.scale = std::sqrt(determinant(matrix));
  form.rotate = std::atan2(turn_im, turn_re) / kRadiansPerDegree;
  if (skew != 0) {
    form.stretch.amount = std::asinh(skew / (2 * form.scale)) / std::numbers::ln2;
    form.stretch.angle = (std::atan2(skew_im, skew_re) / kRadiansPerDegree + form.rotate) / 2;
  }
  // The entries' rounding grows with the skew. The cap keeps what is dropped far below a pixel.
  const double rounding = 16 * std::numeric_limits<double>::epsilon() * std::exp2(2 * form.stretch.amount);
  if (std::abs(form.scale - 1) < std::min(rounding, 1e-9)) form.scale = 1;
  return form;
}

Matrix flip_screen(Matrix matrix) {
  for (auto& row : matrix) row[1] = -row[1];
  return matrix;
}

Matrix flip_plane(Matrix matrix) {
  for (double& entry : matrix[1]) entry = -entry;
  return matrix;
}

void check_matrix(const Matrix& matrix) {
  double largest = 0;
  for (const auto& row : matrix) largest = std::max({largest, std::abs(row[0]), std::abs(row[1])});
  if (largest > limits::kMatrixEntry || (largest != 0 && largest < 1 / limits::kMatrixEntry)) {
    throw InputError(fmt::format("the matrix's largest entry is outside the limits, {:g} to {:g}",
                                 1 / limits::kMatrixEntry, limits::kMatrixEntry));
  }
  const double area = determinant(matrix);
  if (area == 0 || std::isnan(area) ||
      polar_form(area < 0 ? flip_screen(matrix) : matrix).stretch.amount >
          std::log2(limits::kMatrixSkew) / 2) {
    throw InputError(fmt::format(
        "the matrix is singular, or so nearly that its skew is over the limit of {:g}", limits::kMatrixSkew));
  }
}

}  // namespace fathom
