#pragma once

#include <array>
#include <vector>

#include "look/look.h"

namespace fathom {

using Linear = std::array<float, 3>;

Linear to_linear(Color color);

/// A palette as a table of linear colours.
class Gradient {
 public:
  Gradient(const Palette& palette, Blend blend);

  /// `place` is from 0 to 1.
  Linear at(float place) const {
    const float scaled = place * kSize;
    const int index = static_cast<int>(scaled);
    const float amount = scaled - static_cast<float>(index);
    const Linear& from = table_[index];
    const Linear& to = table_[index + 1];
    return {from[0] + (to[0] - from[0]) * amount, from[1] + (to[1] - from[1]) * amount,
            from[2] + (to[2] - from[2]) * amount};
  }

 private:
  static constexpr int kSize = 2048;

  std::vector<Linear> table_;
};

}  // namespace fathom
