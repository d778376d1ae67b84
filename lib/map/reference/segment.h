// A stretch of a reference orbit, as plain data.
#pragma once

#include <cstdint>
#include <vector>

#include "map/reference/jump.h"

namespace fathom::maps {

/// A rough log2 that keeps order, and that vectors work out quickly.
inline double level(HdrFloat size) { return static_cast<double>(size.exponent) + size.mantissa - 1; }
inline HdrFloat from_level(double value) {
  return {value - std::floor(value) + 1, static_cast<std::int64_t>(std::floor(value))};
}

/// Where a pixel goes when it leaves its reference.
struct Exit {
  static constexpr std::int32_t kDirect = 0;

  HdrComplex gap;                ///< To add to its offset.
  std::int32_t orbit = kDirect;  ///< That of a critical point, or none: the offset is then z itself.
};

/// One step. Sizes are levels.
struct Row {
  Exit exit;
  Complex z;
  float radius = 0;       ///< A pixel whose |d| is beyond this takes the exit first.
  float pole_radius = 0;  ///< Beyond this, or with an |e| beyond the next, its step leaves the reference.
  float pole_radius_c = 0;
  float gain = 0;                  ///< Of the derivative by z...
  float source = 0;                ///< ...and of that by c.
  float blur = 0;                  ///< Terms that may cancel are this many times the offset.
  std::int32_t first_operand = 0;  ///< Program::varying of the perturbed step, then of the leaving one.
  std::int16_t phase = 0;
  bool wild = false;  ///< Its arithmetic may leave the range of doubles.
};

enum class Ending : std::int32_t {
  kGoesOn,
  kExits,  ///< Pixels lose nothing by taking the exit.
  kLoops,  ///< The orbit is attracted. Pixels add the exit's gap, and cross this segment again.
  kCut,    ///< Memory allows no more.
};

struct Segment {
  struct Head {
    std::int32_t orbit = 0;
    std::int32_t number = 0;     ///< Within the orbit.
    std::int64_t first_row = 0;  ///< Likewise.
    Ending ending = Ending::kGoesOn;
    Exit exit = {};
    HdrComplex stray = {};  ///< A point next to a critical one that the reference does not know, or 0.
  };

  Head head;
  std::vector<Row> rows;
  std::vector<HdrComplex> operands;
  std::vector<Branch> tree;

  std::int64_t end_row() const { return head.first_row + std::ssize(rows); }
};

}  // namespace fathom::maps
