#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "shade/colors.h"
#include "zoom/strip_pyramid.h"

namespace fathom {

/// Makes flat frames from an exponential map. Towards a frame's centre ever more texels fall in a pixel,
/// so each ring reads the level of the strips' pyramids whose texels are about a pixel wide.
class Resampler {
 public:
  /// Sets every row of `out` to the colours of a strip at the given size.
  using Painter = std::function<void(int strip, const StripLayout& layout, StripPyramid& out)>;

  Resampler(int width, int height, Painter painter);

  /// Paints the strips that this view needs, and forgets the others. `rotation` is in degrees.
  void seek(Depth depth, double rotation);
  /// Fills `colors`, which has the size of these rows. Thread-safe.
  void fill(int top, int rows, Colors& colors) const;

 private:
  /// Pixels are filtered in runs of this length along a row.
  static constexpr int kRun = 64;
  using Sums = std::array<Texel, kRun>;

  /// One level of all the strips in view.
  struct Level {
    std::vector<const Texel*> rows;
    float unit_row = 0;  // Where the unit radius lies among them.
  };

  /// The strips that provide some of the levels. The small middle of a frame spans many doublings, so it
  /// is served by strips of a sixteenth of the texels, and only four or five are held at full size.
  struct Tier {
    int painted_level;
    int first_level;
    int last_level;
    std::map<int, StripPyramid> strips;
  };

  void load(Tier& tier, Depth unit_depth);
  void add_level(int level, std::size_t first, int size, Sums& sums) const;

  int width_;
  int height_;
  StripLayout layout_;
  Painter painter_;
  // Each pixel's place on the map, apart from the view's depth and rotation.
  std::vector<std::uint32_t> angles_;  // In turns, times 2^32.
  std::vector<float> inward_;          // In doublings from the unit radius.
  std::array<Tier, 2> tiers_;

  // Of the current view.
  std::vector<Level> levels_;
  std::uint32_t rotation_ = 0;
};

}  // namespace fathom
