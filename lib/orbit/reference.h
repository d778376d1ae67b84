// Reference orbits as plain data.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "formula/formula.h"

namespace fathom {

/// A list of points in 16 bytes each, and more only for those that doubles cannot hold.
struct Track {
  struct Tiny {
    std::int64_t index = 0;
    HdrPoint point;
  };

  std::vector<Complex> points;  ///< A part below the range of doubles is zero here...
  std::vector<Tiny> tiny;       ///< ...and its point is listed here, in order.

  void push_back(const HdrPoint& point) {
    const Complex rounded{to_double(point.re), to_double(point.im)};
    if ((rounded.re == 0 && point.re.mantissa != 0) || (rounded.im == 0 && point.im.mantissa != 0)) {
      tiny.push_back({static_cast<std::int64_t>(points.size()), point});
    }
    points.push_back(rounded);
  }

  HdrPoint operator[](std::int64_t index) const {
    const Complex rounded = points[index];
    if (rounded.re == 0 || rounded.im == 0) {
      const auto found = std::ranges::lower_bound(tiny, index, {}, &Tiny::index);
      if (found != tiny.end() && found->index == index) return found->point;
    }
    return {rounded.re, rounded.im};
  }
};

/// A place where an orbit may be cut short: by `index`, an offset of `reach` has grown as large as Z.
struct Shortcut {
  std::int64_t index = 0;
  HdrFloat reach;
};

/// Why an orbit is no longer than it is.
enum class Ending : std::uint8_t {
  kEscaped,
  kShort,      ///< Pixels lose nothing by rebasing at its end.
  kAttracted,  ///< It is falling into a cycle.
  kLimit,      ///< It cannot serve an iteration limit above its length.
};

struct Orbit {
  std::int64_t phase = 0;  ///< Its first step is this one of the formula.
  bool critical = true;    ///< It starts at 0. Otherwise it is a Julia set's centre.
  Ending ending = Ending::kLimit;
  Track z;                          ///< Z_0 to Z_length.
  Track raised;                     ///< OrbitPoint::raised for each step, if the formula needs it.
  std::vector<Shortcut> shortcuts;  ///< In order, with falling reach.

  std::int64_t length() const { return static_cast<std::int64_t>(z.points.size()) - 1; }

  /// The point from which step `index` starts.
  OrbitPoint operator[](std::int64_t index) const {
    return {z[index], raised.points.empty() ? HdrPoint{} : raised[index]};
  }
};

/// The critical orbit for each phase of the formula; then, for a Julia set, the centre's orbit.
struct Reference {
  std::vector<Orbit> orbits;
};

}  // namespace fathom
