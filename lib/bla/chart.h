// What the steps up to a closest return of z^p + c make of any small z, to high order. A leap of the
// reference gets its jump from this, and slow pixels use it in place of the tree.
#pragma once

#include <memory>
#include <vector>

#include "bla/jump.h"
#include "fathom/monitor.h"
#include "number/bivariate.h"
#include "orbit/packing.h"

namespace fathom {

struct JumpSettings;

using ChartSeries = Bivariate<24>;

/// After `steps` steps z is at `end` + `offset`, with z^p = `unit` v.
struct Chart {
  std::int64_t steps = 0;
  HdrComplex end;
  HdrFloat unit;
  ChartSeries offset;
  double rounding = 0;    ///< The share of `offset` that rounding errors may have added up to.
  HdrFloat exact_radius;  ///< For z^p within this, the terms that are left out are below a double's last bit.
  Validity validity;      ///< Of second order in z^p.
  StripeRun stripe;       ///< Of all steps but the first.

  /// The steps but the first as a jump from z^p = w, whose d is a change of w.
  Bounded<ConformalJump> jump_from(const HdrComplex& w) const;
};

/// The charts of a critical orbit, in order. A closest return that the next soon beats has none, unless it is
/// the period of a leap.
class Charts {
 public:
  /// `settings` must outlive this, and refer to it.
  Charts(const Orbit& critical, std::vector<std::int64_t> leap_periods, const JumpSettings& settings);
  ~Charts();
  Charts(const Charts&) = delete;
  Charts& operator=(const Charts&) = delete;

  /// Makes those up to that count.
  void extend(std::int64_t count, Monitor& monitor);

  const std::vector<Chart>& all() const { return charts_; }
  /// That of a leap.
  const Chart& operator[](std::int64_t period) const;

 private:
  class Walk;
  std::vector<Chart> charts_;
  std::unique_ptr<Walk> walk_;
};

}  // namespace fathom
