#pragma once

#include <vector>

#include "find/box.h"
#include "find/newton.h"
#include "find/sighting.h"

namespace fathom {

/// The roots that a search has met, in its box or near it.
class Catalogue {
 public:
  struct Entry {
    Complex place;
    std::int64_t period = 0;
  };

  Catalogue(Plane& plane, const Box& box, bool misiurewicz)
      : plane_(plane), box_(box), misiurewicz_(misiurewicz) {}

  /// Tries Newton's method on what the orbit of `sample` has seen of a cell. Returns how many times.
  int follow_up(const Cell& cell, Complex sample, const Sighting& seen);

  const std::vector<Entry>& known() const { return known_; }
  /// These two are in the box, in order of rank.
  const std::vector<Root>& wanted() const { return wanted_; }
  const std::vector<Root>& bulbs() const { return bulbs_; }

 private:
  bool try_guess(const Cell& cell, const Root& guess);

  Plane& plane_;
  const Box& box_;
  bool misiurewicz_;
  std::vector<Entry> known_;
  std::vector<Root> wanted_;
  std::vector<Root> bulbs_;
};

/// The count at which an orbit first shows a root.
inline std::int64_t rank_of(const Root& root) {
  return root.preperiod == 0 ? root.period
                             : std::max(root.preperiod + root.period, kLeastTurns * root.period);
}

}  // namespace fathom
