// What the first steps of a critical orbit of z^p + c make of any small z, to high order. A leap of the
// reference gets its jump from this, and slow pixels use it in place of the tree.
#pragma once

#include <span>
#include <vector>

#include "bla/jump.h"
#include "fathom/monitor.h"
#include "number/bivariate.h"
#include "orbit/packing.h"

namespace fathom {

struct JumpSettings;

/// After `steps` steps z is at `end` + `offset`, with z^p = `unit` v.
struct Chart {
  std::int64_t steps = 0;
  HdrComplex end;
  HdrFloat unit;
  Bivariate offset;
  Validity validity;  ///< Of second order in z^p.
  StripeRun stripe;   ///< Of all steps but the first.

  /// The steps but the first as a jump from z^p = w, whose d is a change of w.
  Bounded<ConformalJump> jump_from(const HdrComplex& w) const;
};

/// Charts for some counts of a critical orbit, in order.
class Charts {
 public:
  /// Makes sure of those counts, at which moves end, and of the periods of all leaps before them.
  /// `settings` refers to this object.
  void add(const Orbit& critical, std::vector<std::int64_t> counts, const JumpSettings& settings,
           Monitor& monitor);

  /// One that was added.
  const Chart& operator[](std::int64_t steps) const;

 private:
  std::vector<Chart> charts_;
};

}  // namespace fathom
