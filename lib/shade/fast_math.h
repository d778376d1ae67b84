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

/// One channel of a colour under more or less light; `hue` is its share of the colour's largest. Shade
/// is lit by light that has bounced, and so is deeper in hue: without that, dim yellow looks like mud.
inline float dim(float channel, float hue, float light) {
  return channel * light * mix(0.4F + 0.6F * hue, 1, at_most(light, 1));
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

/// Within 5 parts in a million, for x from -126 to 126.
inline float fast_exp2(float x) {
  const auto whole = static_cast<std::int32_t>(x + 127.5F);  // With a float's exponent bias.
  const float f = x - static_cast<float>(whole - 127);
  const float power = 1 + f * (0.69312419F + f * (0.24022349F + f * (0.05590642F + f * 0.00966637F)));
  return power * std::bit_cast<float>(whole << 23);
}

/// The angle of (x, y) in turns, from -1/2 to 1/2, within 2e-5.
inline float fast_turns(float y, float x) {
  const float across = std::abs(x);
  const float up = std::abs(y);
  const float r = (up - across) / at_least(up + across, 1e-30F);
  const float r2 = r * r;
  const float acute =
      0.125F + r * (0.15902983F + r2 * (-0.05111658F + r2 * (0.02327877F - r2 * 0.00620492F)));
  return std::copysign(x < 0 ? 0.5F - acute : acute, y);
}

}  // namespace fathom
