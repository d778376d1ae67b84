#include "zoom/resampler.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace fathom {
namespace {

constexpr int kInwardBits = 24;
constexpr std::uint32_t kOne = 1 << kWeightBits;  // A whole weight, and a whole texel in coordinates.
constexpr int kFullSizeLevels = 3;
constexpr int kTileWidth = 32;

std::uint32_t fixed_angle(double turns) {
  return static_cast<std::uint32_t>(std::llround(std::ldexp(turns - std::floor(turns), 32)));
}

std::uint32_t fixed_inward(double doublings) {
  return static_cast<std::uint32_t>(std::lround(std::ldexp(doublings, kInwardBits)));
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
      pixels_(static_cast<std::size_t>(width) * height),
      tiers_{Tier{0, 0, kFullSizeLevels - 1, {}},
             Tier{kFullSizeLevels - 1, kFullSizeLevels, layout_.levels - 1, {}}},
      rows_(layout_.levels) {
  tbb::parallel_for(0, height, [&](int row) {
    const double y = height / 2.0 - row - 0.5;
    for (int column = 0; column < width; ++column) {
      const double x = column + 0.5 - width / 2.0;
      const double radius = std::max(std::sqrt(x * x + y * y), kInnerRadius);
      pixels_[static_cast<std::size_t>(row) * width + column] = {
          fixed_angle(std::atan2(y, x) / (2 * std::numbers::pi)),
          fixed_inward(std::log2(layout_.unit_radius() / radius))};
    }
  });
}

void Resampler::seek(Depth depth, double rotation) {
  const Depth unit_depth = depth + std::log2(height_ / 2.0 / layout_.unit_radius());
  const int base_strip = static_cast<int>(std::floor(unit_depth)) - 1;
  angle_offset_ = fixed_angle(rotation / 360);
  inward_offset_ = fixed_inward(static_cast<double>(unit_depth - base_strip));
  for (Tier& tier : tiers_) load(tier, unit_depth, base_strip);
}

void Resampler::load(Tier& tier, Depth unit_depth, int base_strip) {
  // See filter() for where each level is read. The margin is a row of the coarsest.
  const bool innermost = tier.last_level == layout_.levels - 1;
  const double outer = std::max(tier.first_level - 0.5, 0.0);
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
    rows_[level].assign(static_cast<std::size_t>(first - base_strip) * height, nullptr);
    for (const auto& [strip, pyramid] : tier.strips) {
      for (int y = 0; y < height; ++y) rows_[level].push_back(pyramid.row(level - tier.painted_level, y));
    }
  }
}

// Bilinear, with weights that add up to `share`. The coordinates are those of level 0.
inline Texel Resampler::sample(int level, std::uint32_t x, std::uint32_t y, std::uint32_t share) const {
  x = (x >> level) + kOne / 2;  // Half a texel back to the centres, and one on past the copied column.
  y = (y >> level) - kOne / 2;
  const Texel* const* rows = &rows_[level][y / kOne];
  const Texel* upper = rows[0] + x / kOne;
  const Texel* lower = rows[1] + x / kOne;
  const Texel lower_share = share * (y % kOne) / kOne;
  const Texel upper_share = share - lower_share;
  const Texel lower_right = (lower_share * (x % kOne) + kOne / 2) / kOne;
  const Texel upper_right = (upper_share * (x % kOne) + kOne / 2) / kOne;
  return upper[0] * (upper_share - upper_right) + upper[1] * upper_right +
         lower[0] * (lower_share - lower_right) + lower[1] * lower_right;
}

// Across ring n, the texels of level n shrink from one pixel to half. Over its inner half they fade into
// the next level's, so that no edge shows.
inline Texel Resampler::filter(Polar pixel) const {
  const auto scaled = [](std::uint64_t value, int side, int bits) {
    return static_cast<std::uint32_t>(value * side >> (bits - kWeightBits));
  };
  const std::uint32_t x = scaled(pixel.angle + angle_offset_, layout_.width, 32);
  const std::uint32_t y = scaled(pixel.inward + inward_offset_, layout_.height, kInwardBits);
  const auto ring = static_cast<int>(pixel.inward >> kInwardBits);
  if (ring >= layout_.levels - 1) return sample(layout_.levels - 1, x, y, kOne);
  const std::uint32_t across = (pixel.inward >> (kInwardBits - kWeightBits - 1)) % (2 * kOne);
  if (across <= kOne) return sample(ring, x, y, kOne);
  return sample(ring, x, y, 2 * kOne - across) + sample(ring + 1, x, y, across - kOne);
}

void Resampler::fill(int top, int rows, Colors& colors) const {
  // A row of the frame cuts across thousands of rows of the map; a tile stays within the cache.
  for (int left = 0; left < width_; left += kTileWidth) {
    const int columns = std::min(kTileWidth, width_ - left);
    for (int row = 0; row < rows; ++row) {
      const Polar* pixels = &pixels_[static_cast<std::size_t>(top + row) * width_ + left];
      std::array<Texel, kTileWidth> weighted;
      for (int i = 0; i < columns; ++i) weighted[i] = filter(pixels[i]);
      for (int plane = 0; plane < 3; ++plane) {
        float* out = &colors[plane][static_cast<std::size_t>(row) * width_ + left];
        for (int i = 0; i < columns; ++i) out[i] = channel(weighted[i], plane);
      }
    }
  }
}

}  // namespace fathom
