#include "render/tolerance.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace fathom {
namespace {

constexpr double kResolved = 0.01;
constexpr double kDisplacement = 0.001;
constexpr double kCountSlack = 0.002;
constexpr double kVectorSlack = 0.01;
constexpr double kWrong = std::numeric_limits<double>::infinity();
// Samples hold floats, and distances end here.
constexpr double kFarthest = 1e37;

}  // namespace

Reading reading_at(const Samples& samples, std::size_t index) {
  return {samples.count[index] >= 0, static_cast<double>(samples.count[index]) + samples.fraction[index],
          samples.de_x[index], samples.de_y[index]};
}

bool is_resolved(const Reading& reading) {
  return reading.escaped && std::hypot(reading.de_x, reading.de_y) >= kResolved;
}

double error_ratio(const Reading& truth, const Reading& got) {
  const double distance = std::hypot(truth.de_x, truth.de_y);
  const double got_distance = std::hypot(got.de_x, got.de_y);
  if (!truth.escaped) return !got.escaped || got_distance < kResolved ? 0 : kWrong;
  if (distance < kResolved) return !got.escaped || got_distance < 5 * kResolved ? 0 : kWrong;
  if (!got.escaped) return kWrong;
  const double count =
      std::abs(got.count - truth.count) / (kCountSlack + kDisplacement / (distance * std::numbers::ln2));
  if (distance > kFarthest && got_distance > kFarthest) return count;
  const double vector = std::hypot(got.de_x - truth.de_x, got.de_y - truth.de_y) /
                        (kVectorSlack * distance + 2 * kDisplacement);
  return std::isnan(count + vector) ? kWrong : std::max(count, vector);
}

}  // namespace fathom
