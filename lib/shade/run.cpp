#include "shade/run.h"

#include "shade/fast_math.h"

namespace fathom {

void Run::load(std::size_t start, std::size_t count) {
  constexpr float kClearDistance = 0.6F;
  constexpr float kStripeGain = 5;
  first = start;
  size = count;
  const float* de_x = &samples.de_x[first];
  const float* de_y = &samples.de_y[first];
  for (std::size_t k = 0; k < count; ++k) {
    const float length = usable_distance(de_x[k], de_y[k]);
    distance[k] = length;
    log2_distance[k] = fast_log2(length);
    normal_x[k] = at_most(at_least(de_x[k] / length, -1), 1);
    normal_y[k] = at_most(at_least(de_y[k] / length, -1), 1);
    const float blur = 1 - at_most(length / kClearDistance, 1);
    clarity[k] = 1 - blur * blur;
  }
  if (samples.stripe.empty()) return;
  const float* average = &samples.stripe[first];
  for (std::size_t k = 0; k < count; ++k) {
    stripe[k] = (saturate(average[k]) - 0.5F) * kStripeGain * at_most(distance[k] / (4 * kClearDistance), 1);
  }
}

}  // namespace fathom
