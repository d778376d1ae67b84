#pragma once

#include <optional>

#include "fathom/monitor.h"
#include "formula/exact.h"

namespace fathom {

struct Nucleus {
  BigComplex point;
  std::int64_t period = 0;
  /// From the plane of the whole set to offsets from `point`, where its small copy lies.
  Linear copy;
};

/// Newton's method on z_period(c) = 0, to far within the minibrot's size. It gives up on straying
/// further than `range` from `guess`.
std::optional<Nucleus> find_nucleus(const Formula& formula, const BigComplex& guess, std::int64_t period,
                                    HdrFloat range, Monitor& monitor);

}  // namespace fathom
