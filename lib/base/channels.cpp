#include "base/channels.h"

#include <algorithm>

namespace fathom {

void copy_samples(const Samples& from, std::size_t from_index, Samples& to, std::size_t to_index,
                  std::size_t size) {
  const auto copy = [&](auto plane) {
    if ((to.*plane).empty()) return;
    std::copy_n((from.*plane).data() + from_index, size, (to.*plane).data() + to_index);
  };
  copy(&Samples::count);
  copy(&Samples::fraction);
  copy(&Samples::angle);
  copy(&Samples::de_x);
  copy(&Samples::de_y);
  copy(&Samples::stripe);
  copy(&Samples::interior_distance);
  copy(&Samples::period);
  copy(&Samples::attractor);
}

}  // namespace fathom
