// The choices that probe pixels make for the user.
#pragma once

#include <vector>

#include "render/sampler.h"

namespace fathom {

class Probes {
 public:
  /// `places` are values of u, spread evenly over the image.
  Probes(const Scene& scene, std::vector<Complex> places, Workspaces& workspaces, Monitor& monitor);

  /// An iteration limit that leaves no region undecided, if there is one within reach.
  std::int64_t choose_limit() const;

  /// The loosest tolerance that keeps the probes well within what is right, and their samples.
  std::pair<double, Samples> choose_epsilon(std::int64_t limit) const;

  Samples trace(const Effort& effort) const;

 private:
  /// How fast errors fall with the tolerance.
  int order() const { return scene_.formula.family() == Family::kFolded ? 1 : 2; }
  /// The tolerance at which a jump is wrong by about 2^-bits.
  double epsilon_for(double bits) const { return std::exp2(-bits / order()); }

  const Scene& scene_;
  std::vector<Complex> places_;
  Workspaces& workspaces_;
  Monitor& monitor_;
};

}  // namespace fathom
