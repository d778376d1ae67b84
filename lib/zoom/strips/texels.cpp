#include "zoom/strips/texels.h"

#include <algorithm>
#include <array>
#include <numbers>

#include "simd/targets.h"
#include "zoom/strips/layout.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "zoom/strips/texels.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h.
#include "shade/floats-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {
namespace resampling {

using namespace shading;  // NOLINT(google-build-using-namespace): its vectors of floats.

constexpr int kRun = 64;  // Pixels along a row that are filtered together.

template <typename Value>
struct HWY_ALIGN_MAX Lanes : std::array<Value, kRun> {};

// In turns. The shader's own is too coarse for 10,000 columns.
HWY_INLINE Floats fine_turns(Floats y, Floats x) {
  const Floats r = (abs(y) - abs(x)) / at_least(abs(y) + abs(x), 1e-30);
  const Floats arc =
      polynomial(r * r, 0.99997726, -0.33262347, 0.19354346, -0.11643287, 0.05265332, -0.0117212);
  const Floats acute = mul_add(r * (0.5 / std::numbers::pi), arc, 0.125);
  return copy_sign(choose(x < 0, 0.5 - acute, acute), y);
}

// Where the pixels of a run lie on the map.
struct Places {
  Places(const MapView& map, int left, int row) {
    const Floats y = map.center.imag() - (row + 0.5);
    const Floats inverse_square = 1 / (map.first_radius * map.first_radius);
    Floats least = 1e9;
    Floats most = -1e9;
    for (int k = 0; k < kRun; k += kLanes) {
      const Floats x = Floats(hn::Iota(kFloats, static_cast<float>(left + k))) + (0.5 - map.center.real());
      const Floats level =
          -0.5 * log2(at_least(mul_add(x, x, y * y), kInnerRadius * kInnerRadius) * inverse_square);
      const Floats angle = fine_turns(y, x) + map.turn;
      hn::Store(level.v, kFloats, &levels[k]);
      hn::Store(angle.v, kFloats, &turns[k]);
      least = at_most(least, level);
      most = at_least(most, level);
    }
    const int coarsest = static_cast<int>(map.levels.size()) - 1;
    first = std::clamp(static_cast<int>(hn::GetLane(hn::MinOfLanes(kFloats, least.v))), 0, coarsest);
    last = std::clamp(static_cast<int>(hn::GetLane(hn::MaxOfLanes(kFloats, most.v)) + 1), 0, coarsest);
  }

  Lanes<float> levels;  // Doublings inside the first level's radius.
  Lanes<float> turns;
  int first;  // The levels that have a share in any of them.
  int last;
};

// The bilinear filter of one level, for a run.
struct Taps {
  Taps(const MapView& map, int index, const Places& places) {
    const LevelView& level = map.levels[index];
    const Floats coarsest = static_cast<double>(map.levels.size() - 1);
    const Floats last_row = static_cast<double>(level.rows.size()) - 1.001;
    const auto whole = [](Floats value) { return hn::ConvertTo(kInts, value.v); };
    const auto rounded = [](Floats value) { return Floats(hn::Round(value.v)); };
    for (int k = 0; k < kRun; k += kLanes) {
      const Floats place = hn::Load(kFloats, &places.levels[k]);
      const Floats turns = Floats(hn::Load(kFloats, &places.turns[k])) - 0.5 / level.width;
      const Floats x = at_most((turns - floor(turns)) * level.width, level.width * (1 - 1e-7));
      // Only pixels with no share in this level are clamped.
      const Floats y =
          at_most(at_least(mul_add(place - index, level.height, level.own_row - 0.5), 0), last_row);
      const auto slab =
          hn::Mul(hn::ShiftRight<kSlabBits>(whole(x)), hn::Set(kInts, level.height * kSlabStride));
      hn::Store(hn::Add(slab, hn::And(whole(x), hn::Set(kInts, kSlab - 1))), kInts, &columns[k]);
      hn::Store(whole(y), kInts, &rows[k]);

      const Floats blend = rounded(at_most(at_least(place, 0), coarsest) * kWholeWeight);
      const Floats share = at_least(kWholeWeight - abs(blend - index * kWholeWeight), 0);
      const Floats lower = rounded(share * (y - floor(y)));
      const Floats upper_right = rounded((share - lower) * (x - floor(x)));
      const Floats lower_right = rounded(lower * (x - floor(x)));
      hn::Store(whole(share - lower - upper_right), kInts, &weights[0][k]);
      hn::Store(whole(upper_right), kInts, &weights[1][k]);
      hn::Store(whole(lower - lower_right), kInts, &weights[2][k]);
      hn::Store(whole(lower_right), kInts, &weights[3][k]);
    }
  }

  Lanes<std::int32_t> columns;
  Lanes<std::int32_t> rows;
  std::array<Lanes<std::int32_t>, 4> weights;
};

// This loop stays scalar: gathers would take longer.
void add_level(const LevelView& level, const Taps& taps, int size, Texel* sums) {
  const Texel* const* rows = level.rows.data();
  for (int k = 0; k < size; ++k) {
    const Texel* upper = rows[taps.rows[k]] + taps.columns[k];
    const Texel* lower = rows[taps.rows[k] + 1] + taps.columns[k];
    sums[k] += upper[0] * taps.weights[0][k] + upper[1] * taps.weights[1][k] + lower[0] * taps.weights[2][k] +
               lower[1] * taps.weights[3][k];
  }
}

HWY_INLINE std::int32_t field(Texel sum, int channel) {
  return static_cast<std::int32_t>(sum >> channel * kTexelField) & ((1 << kTexelField) - 1);
}

// Bilinear filters blur more than a pixel's own square does. This much of the Laplacian, in 256ths, takes
// that back; benchmarks/films.sh measures the result.
constexpr std::int32_t kSharpening = 12;

// `sums` has a margin of one pixel all round.
void sharpen(const Texel* sums, std::size_t width, std::size_t rows, int channel, float* out) {
  constexpr std::int32_t kWhite = kTexelMax * kWholeWeight * kWholeWeight;
  const std::size_t stride = width + 2;
  std::vector<std::int32_t> lines(3 * stride);
  for (std::size_t y = 0; y < rows + 2; ++y) {
    std::int32_t* below = &lines[y % 3 * stride];
    for (std::size_t x = 0; x < stride; ++x) below[x] = field(sums[y * stride + x], channel);
    if (y < 2) continue;
    const std::int32_t* above = &lines[(y + 1) % 3 * stride];
    const std::int32_t* here = &lines[(y + 2) % 3 * stride];
    for (std::size_t x = 0; x < width; ++x) {
      const std::int32_t bend = 4 * here[x + 1] - here[x] - here[x + 2] - above[x + 1] - below[x + 1];
      // In linear light a bright neighbour could pull a dark pixel to black, and give it a halo.
      const std::int32_t sharp =
          std::max(here[x + 1] * kWholeWeight + bend * kSharpening, here[x + 1] * (kWholeWeight * 3 / 4));
      out[(y - 2) * width + x] = static_cast<float>(std::min(sharp, kWhite)) * (1.0F / kWhite);
    }
  }
}

}  // namespace resampling

void resample(const MapView& map, int top, int rows, Colors& colors) {
  using resampling::kRun;
  const std::size_t stride = map.width + 2;
  std::vector<Texel> sums(stride * (rows + 2));
  // A whole row of the frame cuts across thousands of rows of the map; a column of runs stays in the cache.
  for (int left = 0; left < map.width; left += kRun) {
    for (int y = 0; y < rows + 2; ++y) {
      const resampling::Places places(map, left, std::clamp(top + y - 1, 0, map.height - 1));
      for (int level = places.first; level <= places.last; ++level) {
        resampling::add_level(map.levels[level], {map, level, places}, std::min(kRun, map.width - left),
                              &sums[y * stride + left + 1]);
      }
    }
  }
  for (std::size_t start = 0; start < sums.size(); start += stride) {
    sums[start] = sums[start + 1];
    sums[start + stride - 1] = sums[start + stride - 2];
  }
  for (int channel = 0; channel < 3; ++channel) {
    resampling::sharpen(sums.data(), map.width, rows, channel, colors[channel].data());
  }
}

void pack(std::span<const Colors> layers, std::size_t first, std::span<Texel> out) {
  constexpr std::size_t kRun = 256;
  const float scale = 2.0F * kTexelMax / static_cast<float>(layers.size());
  for (std::size_t done = 0; done < out.size(); done += kRun) {
    const std::size_t size = std::min(kRun, out.size() - done);
    std::array<std::array<float, kRun>, 3> sums;
    for (int channel = 0; channel < 3; ++channel) {
      std::copy_n(&layers[0][channel][first + done], size, sums[channel].begin());
      for (const Colors& layer : layers.subspan(1)) {
        const float* values = &layer[channel][first + done];
        for (std::size_t k = 0; k < size; ++k) sums[channel][k] += values[k];
      }
    }
    const auto level = [&](int channel, std::size_t k) {
      const int halves = std::min(std::max(static_cast<int>(sums[channel][k] * scale), 0), 2 * kTexelMax);
      return static_cast<Texel>((halves + 1) >> 1) << channel * kTexelField;
    };
    Texel* texels = &out[done];
    for (std::size_t k = 0; k < size; ++k) texels[k] = level(0, k) | level(1, k) | level(2, k);
  }
}

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fathom {

HWY_EXPORT(resample);
HWY_EXPORT(pack);

void resample_rows(const MapView& map, int top, int rows, Colors& colors) {
  HWY_DYNAMIC_DISPATCH(resample)(map, top, rows, colors);
}

void pack_texels(std::span<const Colors> layers, std::size_t first, std::span<Texel> out) {
  HWY_DYNAMIC_DISPATCH(pack)(layers, first, out);
}

}  // namespace fathom
#endif
