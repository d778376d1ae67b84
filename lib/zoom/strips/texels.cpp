#include "zoom/strips/texels.h"

#include <hwy/cache_control.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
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
struct HWY_ALIGN_MAX Lanes : std::array<Value, kRun> {
  HWY_INLINE Floats load(int k) const { return hn::Load(kFloats, this->data() + k); }
  HWY_INLINE void set(int k, Floats value) { hn::Store(value.v, kFloats, this->data() + k); }
};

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
      const Floats column = hn::Iota(kFloats, static_cast<float>(left + k));
      const Floats x = at_most(at_least(column, 0), map.width - 1) + (0.5 - map.center.real());
      const Floats level =
          -0.5 * log2(at_least(mul_add(x, x, y * y), kInnerRadius * kInnerRadius) * inverse_square);
      const Floats angle = fine_turns(y, x) + map.turn;
      levels.set(k, level);
      turns.set(k, angle);
      least = at_most(least, level);
      most = at_least(most, level);
    }
    const int coarsest = static_cast<int>(map.levels.size()) - 1;
    const auto level_at = [&](Floats level) HWY_ATTR {
      return std::clamp(static_cast<int>(hn::GetLane(level.v)), 0, coarsest);
    };
    first = level_at(hn::MinOfLanes(kFloats, least.v) + Floats((1 - map.overlap) / 2));
    last = level_at(hn::MaxOfLanes(kFloats, most.v) + Floats((1 + map.overlap) / 2));
  }

  Lanes<float> levels;  // Doublings inside the first level's radius.
  Lanes<float> turns;
  int first;  // The levels that have a share in any of them.
  int last;
};

constexpr std::array<std::int32_t, 3> kMasks = {0x7ff, 0x7ff, 0x3ff};
constexpr int kFieldBits = 11;
using Ints = hn::Vec<decltype(kInts)>;

HWY_INLINE Ints whole(Floats value) { return hn::ConvertTo(kInts, value.v); }

// Each channel is still to be divided by the square of its mask.
HWY_INLINE Rgb decode(Ints texel) {
  const auto field = [](Ints bits, int channel) {
    return Floats(hn::ConvertTo(kFloats, hn::And(bits, hn::Set(kInts, kMasks[channel]))));
  };
  const Rgb root = {field(texel, 0), field(hn::ShiftRight<kFieldBits>(texel), 1),
                    field(hn::ShiftRight<2 * kFieldBits>(texel), 2)};
  return root * root;
}

using Line = std::array<Lanes<float>, 3>;

// Where the pixels of a run read one level, through a bilinear filter.
struct Taps {
  void aim(const MapView& map, int index, const Places& places) {
    const LevelView& level = map.levels[index];
    const Floats own = index;
    const Floats coarsest = static_cast<double>(map.levels.size() - 1);
    const Floats width = level.width;
    const Floats height = level.height;
    const Floats half_column = 0.5 / level.width;
    const Floats last_column = level.width * (1 - 1e-7);
    const Floats own_row = level.own_row - 0.5;
    const Floats last_row = static_cast<double>(level.rows.size()) - 1.001;
    const Floats reach = (1 + map.overlap) / 2;
    const Floats per_overlap = 1 / map.overlap;
    const Ints slab_size = hn::Set(kInts, level.height * kSlabStride - kSlab);
    Lanes<std::int32_t> columns;
    Lanes<std::int32_t> rows;
    for (int k = 0; k < kRun; k += kLanes) {
      const Floats turns = places.turns.load(k) - half_column;
      const Floats x = at_most((turns - floor(turns)) * width, last_column);
      // Only pixels with no share in this level are clamped.
      const Floats y = at_most(at_least(mul_add(places.levels.load(k) - own, height, own_row), 0), last_row);
      const Ints slab = whole((floor(x) + 0.5) * (1.0 / kSlab));
      hn::Store(hn::Add(whole(x), hn::Mul(slab, slab_size)), kInts, &columns[k]);
      hn::Store(whole(y), kInts, &rows[k]);
      right.set(k, x - floor(x));
      down.set(k, y - floor(y));
      const Floats apart = abs(at_most(at_least(places.levels.load(k), 0), coarsest) - own);
      shares.set(k, saturate((reach - apart) * per_overlap));
    }
    const Texel* const* starts = level.rows.data();
    for (int k = 0; k < kRun; ++k) {
      hwy::Prefetch(texels[0][k] = starts[rows[k]] + columns[k]);
      hwy::Prefetch(texels[1][k] = starts[rows[k] + 1] + columns[k]);
    }
  }

  std::array<std::array<const Texel*, kRun>, 2> texels;  // The left ones, above and below.
  Lanes<float> right;
  Lanes<float> down;
  Lanes<float> shares;
};

void add_level(const Taps& taps, const Line& before, Line& sums) {
  // Gathers would take longer, and so would the imitation of them that the fence keeps the compiler from.
  HWY_ALIGN std::array<std::array<std::int32_t, 2 * kRun>, 2> pairs;
#pragma GCC unroll 4
  for (int k = 0; k < kRun; ++k) {
    std::memcpy(&pairs[0][2 * k], taps.texels[0][k], 2 * sizeof(Texel));
    std::memcpy(&pairs[1][2 * k], taps.texels[1][k], 2 * sizeof(Texel));
    std::atomic_signal_fence(std::memory_order_seq_cst);
  }

  for (int k = 0; k < kRun; k += kLanes) {
    Rgb sum = {before[0].load(k), before[1].load(k), before[2].load(k)};
    for (int side = 0; side < 2; ++side) {
      Ints first;
      Ints second;
      hn::LoadInterleaved2(kInts, &pairs[side][2 * k], first, second);
      const Floats weight = taps.shares.load(k) * (side == 0 ? 1 - taps.down.load(k) : taps.down.load(k));
      sum = mul_add(decode(first), weight * (1 - taps.right.load(k)),
                    mul_add(decode(second), weight * taps.right.load(k), sum));
    }
    sums[0].set(k, sum.r);
    sums[1].set(k, sum.g);
    sums[2].set(k, sum.b);
  }
}

// The levels that a run reads.
struct Sources {
  void aim(const MapView& map, int left, int row) {
    const Places places(map, left, row);
    size = places.last - places.first + 1;
    if (std::ssize(taps) < size) taps.resize(size);
    for (int k = 0; k < size; ++k) taps[k].aim(map, places.first + k, places);
  }

  void read(Line& sums) const {
    static constexpr Line kBlack = {};
    for (int k = 0; k < size; ++k) add_level(taps[k], k == 0 ? kBlack : sums, sums);
  }

  std::vector<Taps> taps;
  int size = 0;
};

// Sets `size` colours to those of `here`, from its second.
void sharpen(const Line& above, const Line& here, const Line& below, int channel, int size, float* out) {
  // Bilinear filters blur more than a pixel's own square does. This much of the Laplacian takes that back, as
  // measured by `scripts/bench film_quality`.
  constexpr double kAmount = 0.08;
  // In linear light a bright neighbour could pull a dark pixel to black, and give itself a halo.
  constexpr double kLeastLeft = 0.7;
  Lanes<float> sharp;
  for (int k = 0; k < kRun; k += kLanes) {
    const auto at = [&](const Line& line, int x) {
      return Floats(hn::LoadU(kFloats, line[channel].data() + k + x));
    };
    const Floats around = at(here, 0) + at(here, 2) + at(above, 1) + at(below, 1);
    const Floats value =
        at_least(mul_add(around, -kAmount, at(here, 1) * (1 + 4 * kAmount)), at(here, 1) * kLeastLeft);
    sharp.set(k, at_most(value * (1.0 / (kMasks[channel] * kMasks[channel])), 1));
  }
  std::memcpy(out, sharp.data(), size * sizeof(float));
}

}  // namespace resampling

// A whole row of the frame cuts across thousands of rows of the map; a column of runs stays in the cache.
// Each column has a margin of one pixel all round, for sharpening.
void resample(const MapView& map, int top, int rows, Colors& colors) {
  constexpr int kInner = resampling::kRun - 2;
  std::array<resampling::Line, 4> lines = {};  // The last is only there to be read past the end of the third.
  // A run is aimed while the one before it is read, so that its texels have come from memory by its turn.
  std::array<resampling::Sources, 2> sources;
  for (int left = 0; left < map.width; left += kInner) {
    const auto aim = [&](int y) HWY_ATTR {
      sources[y % 2].aim(map, left - 1, std::clamp(top + y - 1, 0, map.height - 1));
    };
    aim(0);
    for (int y = 0; y < rows + 2; ++y) {
      if (y <= rows) aim(y + 1);
      resampling::Line& line = lines[y % 3];
      sources[y % 2].read(line);
      for (int channel = 0; channel < 3 && y >= 2; ++channel) {
        resampling::sharpen(lines[(y + 1) % 3], lines[(y + 2) % 3], line, channel,
                            std::min(kInner, map.width - left),
                            &colors[channel][static_cast<std::size_t>(y - 2) * map.width + left]);
      }
    }
  }
}

Texel pack(std::span<const Colors> layers, std::size_t size, Texel* slab, std::size_t slab_size) {
  using namespace resampling;  // NOLINT(google-build-using-namespace)
  const Floats weight = 1.0 / static_cast<double>(layers.size());
  const auto texels_at = [&](std::size_t k) HWY_ATTR {
    const auto root = [&](int channel) {
      Floats sum = 0;
      for (const Colors& layer : layers) sum = sum + hn::LoadU(kFloats, &layer[channel][k]);
      return whole(mul_add(sqrt(saturate(sum * weight)), kMasks[channel], 0.5));
    };
    return hn::Or(root(0),
                  hn::Or(hn::ShiftLeft<kFieldBits>(root(1)), hn::ShiftLeft<2 * kFieldBits>(root(2))));
  };
  std::size_t x = 0;
  // Whole lines go past the cache, which would first have to fetch them.
  for (; x + kSlab < size; x += kSlab, slab += slab_size) {
    for (std::size_t k = 0; k < kSlabStride; k += kLanes)
      hn::Stream(texels_at(x + k), kInts, reinterpret_cast<std::int32_t*>(slab + k));
  }
  hwy::FlushStream();
  HWY_ALIGN std::array<std::int32_t, kSlabStride> last;
  for (std::size_t k = 0; k < kSlabStride; k += kLanes) hn::Store(texels_at(x + k), kInts, &last[k]);
  std::memcpy(slab, last.data(), (size - x) * sizeof(Texel));
  return hn::GetLane(texels_at(0));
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

Texel pack_texels(std::span<const Colors> layers, std::size_t size, Texel* slab, std::size_t slab_size) {
  return HWY_DYNAMIC_DISPATCH(pack)(layers, size, slab, slab_size);
}

}  // namespace fathom
#endif
