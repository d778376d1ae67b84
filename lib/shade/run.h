#pragma once

#include <array>
#include <cstddef>
#include <numbers>

#include "fathom/samples.h"

namespace fathom {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;

/// Samples on their way to colours, few enough to stay in the cache. Each effect is a plain loop over a
/// run, which the compiler vectorises.
struct Run {
  static constexpr std::size_t kCapacity = 256;
  using Floats = std::array<float, kCapacity>;

  /// Takes up `count` samples from index `start`, and leaves their colours to be set.
  void load(std::size_t start, std::size_t count);

  const Samples& samples;
  std::size_t first = 0;
  std::size_t size = 0;
  Floats distance = {};
  Floats log2_distance = {};
  Floats normal_x = {};
  Floats normal_y = {};  ///< Down.
  /// Falls from 1 to 0 as detail gets finer than a pixel. What turns to noise there is faded out by it.
  Floats clarity = {};
  Floats stripe = {};  ///< From about -1 to 1, already faded; 0 if the samples have none.
  Floats ground = {};  ///< How much of the colour is the look's ground, which is matt.
  std::array<Floats, 3> color = {};
};

}  // namespace fathom
