#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "shade/colors.h"
#include "zoom/strip_layout.h"

namespace fathom {

/// Linear red, green and blue in one word. Each has 8 spare bits above it, so that one multiplication
/// weights all three, and weights that add up to 256 cannot overflow.
using Texel = std::uint64_t;
constexpr int kTexelBits = 13;
constexpr int kWeightBits = 8;
constexpr int kTexelField = kTexelBits + kWeightBits;
constexpr int kTexelMax = (1 << kTexelBits) - 1;

/// A strip's colours at full size (level 0), half size (level 1), and so on.
class StripPyramid {
 public:
  explicit StripPyramid(const StripLayout& layout);

  void set_rows(int top, int rows, const Colors& colors);
  /// Once all rows are set: makes the levels from `first` to `last`, and keeps only those.
  void reduce(int first, int last);

  /// Texel x is at row(level, y) + column(x, the level's height), and has texel x + 1 after it, also where
  /// the circle closes.
  const Texel* row(int level, int y) const { return &levels_[level][static_cast<std::size_t>(y) * kStride]; }
  static int column(int x, int height) { return (x >> kSlabBits) * (height * kStride) + (x & (kSlab - 1)); }

 private:
  // A frame's rows cross a strip in all directions. So it is stored in narrow slabs, in which a page of
  // memory holds a patch, and not a sliver of one row.
  static constexpr int kSlabBits = 4;
  static constexpr int kSlab = 1 << kSlabBits;
  static constexpr int kStride = kSlab + 1;

  void allocate(int level);
  template <class TexelAt>
  void fill_row(int level, int y, const TexelAt& texel_at);

  StripLayout layout_;
  std::vector<std::vector<Texel>> levels_;
};

}  // namespace fathom
