#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "fathom/samples.h"

namespace fathom {

/// The widest. Its first grid still fills the kernel's vectors.
constexpr int kSparseTileWidth = 128;

/// A rectangle among rows of samples.
struct TileArea {
  std::size_t first = 0;   ///< The index of its top left sample.
  std::size_t stride = 0;  ///< From a row to the next.
  int width = 0;
  int height = 0;
};

/// A sample that has to be traced.
struct Spot {
  int x = 0;  ///< In its tile.
  int y = 0;
  std::size_t index = 0;  ///< Where it goes for now.
};

using TraceSpots = std::function<void(std::span<const Spot>)>;

/// Whether enough of a survey, with distances in samples, is far from the set or inside it.
bool is_worth_filling(const Samples& survey);

/// Sets the counts, fractions and distance vectors of a tile; the other arrays are left with no meaning.
/// It traces a coarse grid and then halves the gaps, tracing only where the set is near or the samples on
/// both sides do not lie on one smooth curve. Samples are at most `spacing` apart, in the distances' unit.
void fill_sparsely(const TileArea& area, double spacing, Samples& out, const TraceSpots& trace);

}  // namespace fathom
