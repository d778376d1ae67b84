// The stripe average is the mean of (1 + sin(4 arg z)) / 2 along an orbit, with weights that decay into
// the past. Within a jump z is next to Z, so a jump adds the reference's own terms.
#pragma once

namespace fathom {

constexpr double kStripeDecay = 15.0 / 16;

}  // namespace fathom
