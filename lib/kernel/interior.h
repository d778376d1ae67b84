#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kernel/trace.h"

namespace fathom {

/// The period and the distance to the edge for pixels inside the set of z^p + c. For other formulas,
/// and for Julia sets, both stay 0.
class InteriorGauge {
 public:
  InteriorGauge(const Scene& scene, const Effort& effort);

  /// Fills them in for the sites, whose other channels are done. Thread-safe.
  void measure(std::span<const Site> sites, Samples& out, Monitor& monitor) const;

 private:
  struct Walker;
  struct Cycle {
    std::int64_t period = 0;
    HdrComplex point;  ///< Its point nearest to 0.
    double distance = 0;
  };

  std::optional<Cycle> find_cycle(Complex u, Monitor& monitor) const;
  std::optional<Cycle> settle(Complex u, HdrComplex point, std::int64_t period, int rounds,
                              Monitor& monitor) const;
  Cycle shortest(Complex u, Cycle cycle, Monitor& monitor) const;
  void move(Walker& walker, std::int64_t most_steps) const;

  const Scene& scene_;
  Effort effort_;
  bool applies_;
  std::vector<std::int64_t> dips_;  // Where the reference comes nearer to 0 than ever before.
};

}  // namespace fathom
