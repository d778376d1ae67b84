#include "shade/colors.h"

#include <cstring>

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shade/colors.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h.
#include "shade/levels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {
namespace shading {

template <typename Sample>
HWY_INLINE auto high_byte_first(Floats level) {
  if constexpr (sizeof(Sample) == 2) {
    const Floats high = floor(level * (1.0 / 256));
    level = mul_add(mul_add(high, -256, level), 256, high);
  }
  return hn::DemoteTo(hn::Rebind<Sample, FloatTag>(), nearest_int(level));
}

template <typename Sample>
void interleave(const RowLevels<Sample>& levels, std::size_t width, std::uint8_t* out) {
  constexpr std::size_t kRun = 256;
  std::array<Sample, 3 * kRun> samples;
  for (std::size_t left = 0; left < width; left += kRun) {
    const std::size_t size = std::min(kRun, width - left);
    for (std::size_t k = 0; k < size; k += kLanes) {
      const Rgb level = levels[left + k];
      hn::StoreInterleaved3(high_byte_first<Sample>(level.r), high_byte_first<Sample>(level.g),
                            high_byte_first<Sample>(level.b), hn::Rebind<Sample, FloatTag>(),
                            &samples[3 * k]);
    }
    std::memcpy(out + 3 * sizeof(Sample) * left, samples.data(), 3 * sizeof(Sample) * size);
  }
}

}  // namespace shading

void encode_bytes(const Colors& colors, std::size_t first, std::size_t width, int y, std::uint8_t* out) {
  shading::interleave<std::uint8_t>({colors, first, width, y}, width, out);
}

void encode_words(const Colors& colors, std::size_t first, std::size_t width, std::uint8_t* out) {
  shading::interleave<std::uint16_t>({colors, first, width, 0}, width, out);
}

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fathom {

HWY_EXPORT(encode_bytes);
HWY_EXPORT(encode_words);

void to_srgb8(const Colors& colors, std::size_t first, int width, int y, std::uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(encode_bytes)(colors, first, width, y, out);
}

void to_srgb16(const Colors& colors, std::size_t first, int width, std::uint8_t* out) {
  HWY_DYNAMIC_DISPATCH(encode_words)(colors, first, width, out);
}

}  // namespace fathom
#endif
