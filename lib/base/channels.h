#pragma once

#include <cstddef>

#include "fathom/samples.h"

namespace fathom {

/// The arrays of Samples that cost extra time.
struct Extras {
  bool stripe = false;
  bool interior = false;  ///< `interior_distance` and `period`.
  bool attractor = false;

  bool operator==(const Extras&) const = default;
};

inline void resize(Samples& samples, std::size_t size, Extras extras) {
  samples.count.resize(size);
  for (auto* plane : {&samples.fraction, &samples.angle, &samples.de_x, &samples.de_y}) plane->resize(size);
  samples.stripe.resize(extras.stripe ? size : 0);
  samples.interior_distance.resize(extras.interior ? size : 0);
  samples.period.resize(extras.interior ? size : 0);
  samples.attractor.resize(extras.attractor ? size : 0);
}

/// Copies `size` samples of every array that `to` has.
void copy_samples(const Samples& from, std::size_t from_index, Samples& to, std::size_t to_index,
                  std::size_t size);

}  // namespace fathom
