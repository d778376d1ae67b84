#include "map/reference/critical.h"

#include <numbers>

#include "base/cancel.h"
#include "map/reference/tape.h"

namespace fathom::maps {
namespace {

constexpr std::int64_t kRoughBits = 64;
constexpr int kRoughMoves = 40;
constexpr int kCarefulMoves = 6;
constexpr int kMostHalvings = 4;
constexpr std::size_t kMostPoints = 256;  // A map that is flat somewhere has no end of them.
constexpr double kFarthest = 1e9;
constexpr double kSameShare = 1e-5;  // Rough roots this near are one, as multiple roots come out blurred.
constexpr Complex kAskew{0.8, 0.6};

HdrFloat dot(const HdrComplex& a, const HdrComplex& b) { return (conj(a) * b).re(); }

/// Makes the derivative of a step as small as it can.
class Descent {
 public:
  Descent(const MapStep& step, const BigComplex& c) : step_(step), tape_(step.graph, step.exact_nodes(), c) {}

  HdrFloat slope_at(BigComplex z, const HdrComplex& offset = {}) {
    z.add(offset);
    tape_.run(z);
    return tape_.size(step_.exact.by_z);
  }

  HdrFloat motion(const BigComplex& z) {
    tape_.run(z);
    return abs(rounded_difference(tape_.big(step_.exact.value), z));
  }

  /// Moves z, and returns whether that made it better by something that its precision holds. A `bold` move
  /// may be a multiple of Newton's: from afar, that leads to the middle of all the roots.
  bool improve(BigComplex& z, bool bold) {
    const HdrFloat before = slope_at(z);
    HdrComplex move = newton_move();
    if (!(abs(move) > HdrFloat(1, -z.re.bits()))) return false;
    HdrFloat after = slope_at(z, move);
    for (int halvings = 0; !(after < before); after = slope_at(z, move)) {
      if (++halvings > kMostHalvings) return false;
      move = move * 0.5;
    }
    // Next to a root of multiplicity m, each move is 1 - 1/m of the one before.
    const double shrinking = bold ? to_double(abs(newton_move()) / abs(move)) : 0;
    const double multiplicity = std::round(1 / (1 - std::min(shrinking, 0.999)));
    z.add(multiplicity > 1 && slope_at(z, move * multiplicity) < after ? move * multiplicity : move);
    return after < before * 0.99;
  }

  /// It looks a little to one side, as the derivative exactly at a pole may come out as 0.
  bool is_critical(const BigComplex& z) {
    return slope_at(z, kAskew * 0x1p-40) < slope_at(z, kAskew * 0x1p-4) * 0x1p-16;
  }

 private:
  /// With a Jacobian, four numbers must vanish by two unknowns: the move is that of least squares.
  HdrComplex newton_move() const {
    const Linear slope = tape_.matrix(step_.exact.by_z);
    const HdrComplex xx = tape_[step_.by_zz[0]];
    if (step_.by_zz.size() == 1) return xx == HdrComplex() ? xx : slope.x / xx * -1;
    const HdrComplex xy = tape_[step_.by_zz[1]];
    const HdrComplex yy = tape_[step_.by_zz[2]];
    const HdrFloat mixed = dot(xx, xy) + dot(xy, yy);
    const Linear normal{{norm(xx) + norm(xy), mixed}, {mixed, norm(xy) + norm(yy)}};
    if (determinant(normal).mantissa == 0) return {};
    return inverse(normal) *
           HdrComplex(dot(xx, slope.x) + dot(xy, slope.y), dot(xy, slope.x) + dot(yy, slope.y)) * -1;
  }

  const MapStep& step_;
  Tape tape_;
};

std::vector<HdrComplex> rough_points(const MapStep& step, BigComplex c, std::vector<HdrComplex> seeds,
                                     Monitor& monitor) {
  const int spokes = std::clamp(2 * step.degree_bound, 8, 32);
  for (const double radius : {0.3, 0.9, 1.6, 3.7, 20.1}) {
    for (int k = 0; k < spokes; ++k) {
      const double angle = 2 * std::numbers::pi * (k + radius) / spokes;
      seeds.emplace_back(Complex{std::cos(angle), std::sin(angle)} * radius);
    }
  }
  c.set_bits(kRoughBits);
  Descent descent(step, c);
  std::vector<HdrComplex> found;
  for (const HdrComplex& seed : seeds) {
    throw_if_cancelled(monitor);
    BigComplex z(kRoughBits);
    z.add(seed);
    const auto is_idle = [&] {
      const HdrComplex at = rounded(z);
      const auto same = [&](const HdrComplex& other) {
        return abs(at - other) < (abs(other) + kSameShare) * kSameShare;
      };
      return abs(at) > kFarthest || std::ranges::any_of(found, same);
    };
    for (int moves = 0; moves < kRoughMoves && !is_idle() && descent.improve(z, moves >= kCarefulMoves);
         ++moves) {
    }
    if (!is_idle() && descent.is_critical(z) && found.size() < kMostPoints) found.push_back(rounded(z));
  }
  return found;
}

}  // namespace

std::vector<CriticalPoint> find_critical_points(const MapStep& step, const BigComplex& c,
                                                const std::vector<HdrComplex>& hints, Monitor& monitor) {
  if (!step.forms.has_z) return {};
  std::vector<HdrComplex> seeds{HdrComplex()};
  seeds.insert(seeds.end(), hints.begin(), hints.end());
  BigComplex rough_c = c;
  rough_c.set_bits(kRoughBits);
  Descent rough(step, rough_c);
  Descent fine(step, c);
  std::vector<CriticalPoint> points;
  for (const HdrComplex& place : rough_points(step, c, seeds, monitor)) {
    BigComplex z(kRoughBits);
    z.add(place);
    const auto slope = [&](double distance) {
      return std::max(rough.slope_at(z, kAskew * distance), rough.slope_at(z, conj(kAskew) * -distance));
    };
    double reach = 0x1p-20;
    while (reach < 1 && slope(reach * 4) < 0.25) reach *= 4;
    while (reach < 1 && slope(reach * 1.1) < 0.25) reach *= 1.1;
    const double order = 1 + log2(ratio(slope(reach / 4), slope(reach / 8)));
    CriticalPoint point{
        z, static_cast<int>(std::lround(std::clamp<double>(order, 2, 2 * step.degree_bound + 2))), reach};
    point.z.set_bits(c.re.bits());
    // A move is a double, and gains about its bits.
    for (std::int64_t moves = kRoughMoves + c.re.bits() / 8; moves > 0 && fine.improve(point.z, true);
         --moves) {
      throw_if_cancelled(monitor);
    }
    point.motion = fine.motion(point.z);
    points.push_back(point);
  }
  return points;
}

}  // namespace fathom::maps
