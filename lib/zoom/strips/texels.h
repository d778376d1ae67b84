// The loops over coloured texels, in the best instruction set that the CPU has.
#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "shade/colors.h"

namespace fathom {

/// Linear red, green and blue in one word. Each has 8 spare bits above it, so that one multiplication
/// weights all three, and weights that add up to kWholeWeight cannot overflow.
using Texel = std::uint64_t;
constexpr int kTexelBits = 13;
constexpr int kWeightBits = 8;
constexpr int kWholeWeight = 1 << kWeightBits;
constexpr int kTexelField = kTexelBits + kWeightBits;
constexpr int kTexelMax = (1 << kTexelBits) - 1;

/// The texel nearest to a sum of them whose weights add up to kWholeWeight.
constexpr Texel normalized(Texel sum) {
  constexpr Texel kOnes = 1 | Texel{1} << kTexelField | Texel{1} << 2 * kTexelField;
  return (sum + kOnes * (kWholeWeight / 2)) >> kWeightBits & kTexelMax * kOnes;
}

/// A frame's rows cross a strip in all directions. So it is stored in narrow slabs, in which a page of
/// memory holds a patch, and not a sliver of one row. Each row of a slab ends with the next slab's first
/// texel.
constexpr int kSlabBits = 4;
constexpr int kSlab = 1 << kSlabBits;
constexpr int kSlabStride = kSlab + 1;

/// The means of the colours of one or more `layers`, from index `first`.
void pack_texels(std::span<const Colors> layers, std::size_t first, std::span<Texel> out);

/// One size of all the strips in view.
struct LevelView {
  int width = 0;
  int height = 0;                  ///< Of one strip.
  std::vector<const Texel*> rows;  ///< Each in its first slab.
  float own_row = 0;               ///< Where the level's own radius lies among them.
};

/// An exponential map, as a frame sees it. Each level has half the texels a side of the one before, and is
/// shown alone at half its radius; between two such radii, both are mixed.
struct MapView {
  int width = 0;  ///< Of the frame.
  int height = 0;
  std::complex<float> center;  ///< In pixels from the top left corner.
  float turn = 0;              ///< In turns, from 0 to 1.
  float first_radius = 0;
  std::vector<LevelView> levels;
};

/// Fills `colors`, which has the size of these rows of the frame.
void resample_rows(const MapView& map, int top, int rows, Colors& colors);

}  // namespace fathom
