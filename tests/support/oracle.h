// Direct iteration that shares no arithmetic with the library: Boost's operators, the definitions of the
// interface written out, and distances by finite differences.
#pragma once

#include <boost/multiprecision/mpfr.hpp>
#include <cmath>
#include <numbers>

#include "fathom/location.h"
#include "number/big.h"
#include "render/tolerance.h"

namespace fathom::testing {

class Oracle {
 public:
  using Real = boost::multiprecision::mpfr_float;
  struct Point {
    Real re;
    Real im;
  };

  /// It sets Boost's default precision, so only one may be in use at a time.
  explicit Oracle(const Location& location) : location_(location) {
    int power = 2;
    for (const Step& step : location.formula) power = std::max(power, step.power);
    Real::default_precision(30);
    const auto digits = static_cast<unsigned>(std::max(0.0, static_cast<double>(log10(Real(location.zoom)))));
    Real::default_precision(digits * (location.julia ? power : 1) + 80);
  }

  /// The point `x` pixels right of the centre and `y` up, after `nudge_x` and `nudge_y` times kNudge more.
  Point point(double x, double y, int nudge_x = 0, int nudge_y = 0) const {
    const double turn = location_.transform.rotate * std::numbers::pi / 180;
    const Real right = Real(x) + nudge_x * kNudge;
    const Real up = Real(y) + nudge_y * kNudge;
    const Real a = right * std::cos(turn) - up * std::sin(turn);
    const Real b = right * std::sin(turn) + up * std::cos(turn);
    const Real pixel = 4 / (Real(location_.zoom) * location_.height);
    const auto& m = location_.transform.matrix;
    return {Real(location_.center.re) + pixel * (m[0][0] * a + m[0][1] * b),
            Real(location_.center.im) + pixel * (m[1][0] * a + m[1][1] * b)};
  }

  Reading at_pixel(int column, int row, std::int64_t limit) const {
    return at(column + 0.5 - location_.width / 2.0, location_.height / 2.0 - row - 0.5, limit);
  }

  Reading at(double x, double y, std::int64_t limit) const {
    const Escape middle = iterate(point(x, y), limit, true);
    if (!middle.escaped) return {};
    const int power = step(std::max<std::int64_t>(0, middle.count - 1)).power;
    const auto log_z = static_cast<double>(middle.log_z);
    const double fraction = 1 - std::log(log_z / std::log(location_.escape_radius)) / std::log(power);
    const auto slope = [&](int along_x, int along_y) -> Real {
      return (iterate(point(x, y, along_x, along_y), middle.count, false).log_z - middle.log_z) / kNudge;
    };
    const Real right = slope(1, 0);
    const Real down = -slope(0, 1);
    const Real scale = log_z / (right * right + down * down);
    return {true, static_cast<double>(middle.count) + std::clamp(fraction, 0.0, 1.0),
            static_cast<double>(Real(right * scale)), static_cast<double>(Real(down * scale))};
  }

  /// Calls `visit` with n and z_n until it returns false.
  template <class Visit>
  void orbit(const Point& pixel, const Visit& visit) const {
    const Point c = location_.julia ? Point{Real(location_.julia->re), Real(location_.julia->im)} : pixel;
    Point z = location_.julia ? pixel : Point{0, 0};
    for (std::int64_t n = 0; visit(n, z); ++n) {
      fold(step(n).before, z);
      z = raised(z, step(n).power);
      fold(step(n).after, z);
      z.re += c.re;
      z.im += c.im;
    }
  }

 private:
  static constexpr double kNudge = 0x1p-80;

  struct Escape {
    bool escaped = false;
    std::int64_t count = 0;
    Real log_z;
  };

  const Step& step(std::int64_t n) const { return location_.formula[n % location_.formula.size()]; }

  static Point raised(const Point& z, int power) {
    if (power == 1) return z;
    const Point a = raised(z, power % 2 == 0 ? power / 2 : power - 1);
    const Point& b = power % 2 == 0 ? a : z;
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }

  static void fold(const Fold& fold, Point& z) {
    if ((fold.abs_re && z.re < 0) != fold.neg_re) z.re = -z.re;
    if ((fold.abs_im && z.im < 0) != fold.neg_im) z.im = -z.im;
  }

  /// A nudged point that escapes far sooner is within a nudge of the set, as its slope then says.
  Escape iterate(const Point& pixel, std::int64_t limit, bool stop_at_escape) const {
    Escape end;
    orbit(pixel, [&](std::int64_t n, const Point& z) {
      const double size = std::hypot(static_cast<double>(z.re), static_cast<double>(z.im));
      const bool escaped = size > location_.escape_radius;
      if (n < limit && !(stop_at_escape ? escaped : size > 1e200)) return true;
      end = {escaped, n, log(z.re * z.re + z.im * z.im) / 2};
      return false;
    });
    return end;
  }

  Location location_;
};

}  // namespace fathom::testing
