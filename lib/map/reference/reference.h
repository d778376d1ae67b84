// A reference is a set of orbits: that of the centre, then that of each critical point of each phase.
// An orbit grows by segments, as far as some pixel needs it. Their bounds are fixed, so what a segment holds
// does not depend on who asked for it, or when.
#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fathom/monitor.h"
#include "formula/view.h"
#include "map/reference/map_formula.h"
#include "map/reference/segment.h"

namespace fathom {
namespace maps {

/// A critical point that pixels may rebase onto.
struct Anchor {
  BigComplex z;
  Complex rough;
  double reach = 0;  ///< The radius of the first row of its orbit.
  int orbit = 0;
};

/// Where an orbit has got to.
struct Tip {
  BigComplex z;
  int phase = 0;
  Linear slope = {};       ///< Of z by the screen, from the start of the orbit.
  std::int64_t bytes = 0;  ///< Of its segments.
};

/// Program::fixed of one phase.
struct FixedOperands {
  std::vector<HdrComplex> perturbed;
  std::vector<HdrComplex> leaving;
  std::vector<HdrComplex> direct;
};

}  // namespace maps

class MapReference {
 public:
  /// The reference at centre + shift. Its precision is what the view needs, times `caution`.
  MapReference(std::shared_ptr<const MapFormula> steps, const Coordinates& centre, const HdrComplex& shift,
               const View& its_view, double radius, int caution, Monitor& monitor);

  /// Computes it if need be, with those before it, which must go on. Thread-safe.
  const maps::Segment& segment(int orbit, int number, Monitor& monitor) const;
  /// Computes what most pixels will need, up to about that many rows an orbit, and returns the last segment
  /// of the longest.
  const maps::Segment& prepare(std::int64_t rows, Monitor& monitor) const;

  /// The same, but it starts again for as long as orbits lead it to critical points that it had missed.
  void complete(std::int64_t rows, Monitor& monitor);

  std::string to_bytes() const;
  /// Takes the segments of an equal reference.
  void restore(std::string_view bytes);

  const std::shared_ptr<const MapFormula> formula;
  const View view;
  const double escape_radius;
  std::int64_t bits = 0;
  BigComplex c;
  HdrComplex first_z;
  std::vector<std::vector<maps::Anchor>> anchors;  ///< By phase.
  std::vector<maps::FixedOperands> fixed;          ///< Likewise.

 private:
  struct GrowingOrbit {
    explicit GrowingOrbit(const maps::Tip& start) : tip(start) {}

    maps::Tip tip;
    std::deque<maps::Segment> segments;
    std::mutex mutex;
  };

  /// Finds the critical points, and empties all orbits.
  void start(Monitor& monitor);
  /// The same for a pixel of that precision. Returns the highest order of a critical point.
  int place(const BigComplex& point, Monitor& monitor);

  Coordinates centre_;
  HdrComplex shift_;
  int caution_;
  std::vector<HdrComplex> strays_;
  mutable std::deque<GrowingOrbit> orbits_;
};

namespace maps {

/// Computes the segment that starts at the tip, and moves the tip to its end.
Segment compute_segment(const MapReference& reference, const Segment::Head& head, Tip& tip, Monitor& monitor);

}  // namespace maps
}  // namespace fathom
