// Branch-free arithmetic, so that the compiler can vectorise the loops that call it.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

namespace fathom {

/// These give the bound for NaN.
inline float at_least(float x, float bound) { return x > bound ? x : bound; }
inline float at_most(float x, float bound) { return x < bound ? x : bound; }
inline float saturate(float x) { return at_most(at_least(x, 0), 1); }

inline float mix(float from, float to, float amount) { return from + (to - from) * amount; }

inline float smoothstep(float x) {
  const float t = saturate(x);
  return t * t * (3 - 2 * t);
}

/// A stored file may hold anything, NaN included; these bring its values into a range that is safe.
inline float usable_fraction(float fraction) { return at_most(at_least(fraction, -64), 64); }
inline float usable_distance(float x, float y) {
  return std::sqrt(at_most(at_least(x * x + y * y, 1e-36F), 1e36F));
}

/// Within 2e-6, for a positive normal x.
inline float fast_log2(float x) {
  // x = 2^exponent m with m between sqrt(1/2) and sqrt(2); ln m = 2 atanh((m - 1) / (m + 1)).
  constexpr std::int32_t kRootHalfBits = 0x3f3504f3;
  const std::int32_t bits = std::bit_cast<std::int32_t>(x);
  const std::int32_t exponent = (bits - kRootHalfBits) >> 23;
  const auto m = std::bit_cast<float>(bits - exponent * (1 << 23));
  const float r = (m - 1) / (m + 1);
  const float r2 = r * r;
  return static_cast<float>(exponent) + r * (2.88539008F + r2 * (0.96158786F + r2 * 0.59579651F));
}

}  // namespace fathom
