#pragma once

#include <optional>

#include "fathom/monitor.h"
#include "formula/exact.h"

namespace fathom {

/// The values of c at centre + sides (x, y), for x and y from -1 to 1.
struct Box {
  BigComplex centre;
  Linear sides;
};

struct PeriodBound {
  std::optional<std::int64_t> period;
  bool tight = false;      ///< Whether the box maps nearly linearly that far, so that a nucleus is likely.
  std::int64_t steps = 0;  ///< What it took to find.
};

/// The least period from `least` to `most` that a nucleus in the box might have. Ball arithmetic never
/// misses one, but may name a period for which there is none.
PeriodBound first_possible_period(const Formula& formula, const Box& box, std::int64_t least,
                                  std::int64_t most, Monitor& monitor);

}  // namespace fathom
