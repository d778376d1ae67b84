#include "formula/view.h"

#include <cmath>
#include <numbers>

#include "number/decimal.h"

namespace fathom {

View::View(const Transform& transform, HdrFloat pixel_size, double screen_radius) : radius(screen_radius) {
  const double turn = std::fmod(transform.rotate, 360) * std::numbers::pi / 180;
  const auto& rows = transform.matrix;
  const Linear matrix{Complex{rows[0][0], rows[1][0]}, Complex{rows[0][1], rows[1][1]}};
  const HdrFloat least_stretch = abs(determinant(matrix)) / abs(matrix);
  shape = matrix * Linear::times(Complex{std::cos(turn), std::sin(turn)}) * (1 / least_stretch);
  spacing = pixel_size * least_stretch;
}

View::View(const Location& location)
    : View(location.transform, 4 / (parse_hdr(location.zoom) * location.height),
           std::hypot(location.width, location.height) / 2) {}

}  // namespace fathom
