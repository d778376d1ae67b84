// Between a transform's matrix and the stretch and rotation that other programs store.
#pragma once

#include <array>

namespace fathom {

using Matrix = std::array<std::array<double, 2>, 2>;

/// That of a program whose imaginary axis points down.
constexpr Matrix kAxisDown = {{{1, 0}, {0, -1}}};

/// Lengthens the direction `angle` by 2^amount, and shortens the one across it as much.
struct Stretch {
  double amount = 0;
  double angle = 0;  ///< Degrees.
};

/// scale x stretch x Rot(rotate), for a matrix with a positive determinant.
struct PolarForm {
  double scale = 1;  ///< Exactly 1 if that is what it would be but for rounding.
  Stretch stretch;
  double rotate = 0;  ///< Degrees.
};

double determinant(const Matrix& matrix);
Matrix stretch_matrix(const Stretch& stretch);
PolarForm polar_form(const Matrix& matrix);

/// matrix x diag(1, -1).
Matrix flip_screen(Matrix matrix);
/// diag(1, -1) x matrix.
Matrix flip_plane(Matrix matrix);

/// Throws an InputError, with the cause alone, for a matrix that is singular or outside the limits.
void check_matrix(const Matrix& matrix);

}  // namespace fathom
