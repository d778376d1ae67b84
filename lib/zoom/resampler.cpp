// Ring n of a frame lies between n and n + 1 doublings inside the unit radius. Across it the texels of
// level n shrink from one pixel to half, and over its inner half they fade into those of level n + 1, so
// that no edge shows. Within a level, the filter is bilinear.
#include "zoom/resampler.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace fathom {
namespace {

constexpr int kOne = 1 << kWeightBits;  // A whole weight, and a whole texel in coordinates.
constexpr int kFullSizeLevels = 3;

std::uint32_t fixed_angle(double turns) {
  return static_cast<std::uint32_t>(std::llround((turns - std::floor(turns)) * 0x1p32));
}

// `whole` times the fraction of the coordinate `at`. It fits 16 bits, which vectorise well.
std::uint16_t part(std::uint16_t whole, int at) {
  return static_cast<std::uint16_t>(whole * static_cast<std::uint16_t>(at & (kOne - 1)) + kOne / 2) / kOne;
}

float channel(Texel weighted, int index) {
  constexpr float kScale = 1.0F / (kTexelMax * kOne);
  return static_cast<float>(static_cast<int>(weighted >> index * kTexelField) & ((1 << kTexelField) - 1)) *
         kScale;
}

}  // namespace

Resampler::Resampler(int width, int height, Painter painter)
    : width_(width),
      height_(height),
      layout_(StripLayout::for_image(width, height)),
      painter_(std::move(painter)),
      angles_(static_cast<std::size_t>(width) * height),
      inward_(angles_.size()),
      tiers_{Tier{0, 0, kFullSizeLevels - 1, {}},
             Tier{kFullSizeLevels - 1, kFullSizeLevels, layout_.levels - 1, {}}},
      levels_(layout_.levels) {
  tbb::parallel_for(0, height, [&](int row) {
    const double y = height / 2.0 - row - 0.5;
    for (int column = 0; column < width; ++column) {
      const double x = column + 0.5 - width / 2.0;
      const double radius = std::max(std::sqrt(x * x + y * y), kInnerRadius);
      const std::size_t pixel = static_cast<std::size_t>(row) * width + column;
      angles_[pixel] = fixed_angle(std::atan2(y, x) / (2 * std::numbers::pi));
      inward_[pixel] = static_cast<float>(std::log2(layout_.unit_radius() / radius));
    }
  });
}

void Resampler::seek(Depth depth, double rotation) {
  rotation_ = fixed_angle(rotation / 360);
  for (Tier& tier : tiers_) load(tier, depth + std::log2(height_ / 2.0 / layout_.unit_radius()));
}

void Resampler::load(Tier& tier, Depth unit_depth) {
  const bool innermost = tier.last_level == layout_.levels - 1;
  const double outer = tier.first_level == 0 ? inward_.front() : tier.first_level - 0.5;
  const double inner = innermost ? std::log2(layout_.unit_radius() / kInnerRadius) : tier.last_level + 1;
  const double margin = 1.0 / layout_.halved(tier.last_level).height;
  const int first = static_cast<int>(std::floor(unit_depth + outer - margin));
  const int last = static_cast<int>(std::floor(unit_depth + inner + margin));

  std::erase_if(tier.strips, [&](const auto& held) { return held.first < first || held.first > last; });
  for (int strip = first; strip <= last; ++strip) {
    if (tier.strips.contains(strip)) continue;
    const StripLayout painted = layout_.halved(tier.painted_level);
    StripPyramid pyramid(painted);
    painter_(strip, painted, pyramid);
    pyramid.reduce(tier.first_level - tier.painted_level, tier.last_level - tier.painted_level);
    tier.strips.emplace(strip, std::move(pyramid));
  }
  for (int level = tier.first_level; level <= tier.last_level; ++level) {
    const int height = layout_.halved(level).height;
    auto& [rows, unit_row] = levels_[level];
    unit_row = static_cast<float>((unit_depth - first) * height);
    rows.clear();
    for (const auto& [strip, pyramid] : tier.strips) {
      for (int y = 0; y < height; ++y) rows.push_back(pyramid.row(level - tier.painted_level, y));
    }
  }
}

void Resampler::add_level(int level, std::size_t first, int size, Sums& sums) const {
  const StripLayout layout = layout_.halved(level);
  const std::vector<const Texel*>& rows = levels_[level].rows;
  const float x_scale = static_cast<float>(layout.width * kOne) * 0x1p-24F;
  const auto y_scale = static_cast<float>(layout.height * kOne);
  const float y_offset = (levels_[level].unit_row - 0.5F) * kOne;
  const int last_row = static_cast<int>(rows.size()) - 2;
  // In 512ths of a doubling. The first level never fades in, and the last never out.
  const auto fade_in = static_cast<std::int16_t>(level == 0 ? -8 * kOne : (2 * level - 1) * kOne);
  const auto fade_out = static_cast<std::int16_t>(layout.levels == 1 ? 64 * kOne : (2 * level + 1) * kOne);

  // This loop is vectorised; the next one, which gathers, is not.
  std::array<int, kRun> columns;
  std::array<int, kRun> upper_rows;
  std::array<std::array<std::uint16_t, kRun>, 4> weights;
  for (int i = 0; i < size; ++i) {
    const float inward = inward_[first + i];
    const auto turns = static_cast<float>(static_cast<int>((angles_[first + i] + rotation_) >> 8));
    const int x = static_cast<int>(turns * x_scale) - kOne / 2;
    const int y = static_cast<int>(inward * y_scale + y_offset);
    columns[i] = StripPyramid::column((x >> kWeightBits) + (x < 0 ? layout.width : 0), layout.height);
    upper_rows[i] = std::clamp(y >> kWeightBits, 0, last_row);  // Only pixels with no share are clamped.

    const auto ring = static_cast<std::int16_t>(static_cast<int>(inward * 2 * kOne));
    const auto faded = [&](std::int16_t from) {
      return std::clamp<std::int16_t>(static_cast<std::int16_t>(ring - from), 0, kOne);
    };
    const std::uint16_t share = faded(fade_in) - faded(fade_out);
    const std::uint16_t lower = part(share, y);
    weights[1][i] = part(share - lower, x);
    weights[0][i] = share - lower - weights[1][i];
    weights[3][i] = part(lower, x);
    weights[2][i] = lower - weights[3][i];
  }
  for (int i = 0; i < size; ++i) {
    const Texel* upper = rows[upper_rows[i]] + columns[i];
    const Texel* lower = rows[upper_rows[i] + 1] + columns[i];
    sums[i] += upper[0] * weights[0][i] + upper[1] * weights[1][i] + lower[0] * weights[2][i] +
               lower[1] * weights[3][i];
  }
}

void Resampler::fill(int top, int rows, Colors& colors) const {
  const auto level_at = [&](float inward) {
    return std::clamp(static_cast<int>(inward), 0, layout_.levels - 1);
  };
  // A whole row of the frame cuts across thousands of rows of the map; a column of runs stays in the cache.
  for (int left = 0; left < width_; left += kRun) {
    const int size = std::min(kRun, width_ - left);
    for (int row = 0; row < rows; ++row) {
      const std::size_t first = static_cast<std::size_t>(top + row) * width_ + left;
      const float outermost = std::min(inward_[first], inward_[first + size - 1]);
      const float innermost = inward_[first + std::clamp(width_ / 2 - left, 0, size - 1)];
      Sums sums = {};
      for (int level = level_at(outermost); level <= level_at(innermost + 0.5F); ++level) {
        add_level(level, first, size, sums);
      }
      for (int plane = 0; plane < 3; ++plane) {
        float* out = &colors[plane][static_cast<std::size_t>(row) * width_ + left];
        for (int i = 0; i < size; ++i) out[i] = channel(sums[i], plane);
      }
    }
  }
}

}  // namespace fathom
