#include "map/reference/reference.h"

#include <set>

#include "map/reference/convergence.h"
#include "map/reference/critical.h"
#include "map/reference/tape.h"

namespace fathom {
namespace {

constexpr std::int64_t kGuardBits = 128;

std::vector<HdrComplex> fixed_operands(const maps::MapStep& step, const maps::Program& program,
                                       const BigComplex& c) {
  const maps::Tape tape(step.graph, program.fixed, c);
  std::vector<HdrComplex> values;
  values.reserve(program.fixed.size());
  for (const int node : program.fixed) values.push_back(tape[node]);
  return values;
}

}  // namespace

MapReference::MapReference(std::shared_ptr<const MapFormula> steps, const Coordinates& centre,
                           const HdrComplex& shift, const View& its_view, double radius, int caution,
                           Monitor& monitor)
    : formula(std::move(steps)),
      view(its_view),
      escape_radius(radius),
      c(kGuardBits),
      centre_(centre),
      shift_(shift),
      caution_(caution) {
  start(monitor);
}

void MapReference::start(Monitor& monitor) {
  const auto place_with = [&](std::int64_t passes) {
    bits = caution_ * (passes * std::max<std::int64_t>(0, -view.spacing.exponent) + kGuardBits);
    BigComplex point(centre_, bits);
    point.add(shift_);
    return place(point, monitor);
  };
  // With no c to hold them apart, pixels that pass a critical point raise their distance to its order.
  const int order = place_with(formula->driven() ? 1 : 2);
  if (!formula->driven() && order > 2) place_with(order);
}

int MapReference::place(const BigComplex& point, Monitor& monitor) {
  c = formula->c_of(point);
  first_z = maps::rounded(formula->first_z_of(point));
  anchors.assign(formula->phases(), {});
  fixed.clear();
  orbits_.clear();
  orbits_.emplace_back(
      maps::Tip{formula->first_z_of(point), 0, formula->is_julia() ? view.to_plane() : Linear{}});

  // Users start at critical points, and zoom in on them.
  std::vector<HdrComplex> hints = strays_;
  hints.push_back(maps::rounded(point));
  if (formula->first_count() < 0) {
    const maps::MapStep& start = formula->step(0);
    hints.push_back(maps::Tape(start.graph, std::array{start.exact.value}, c)[start.exact.value]);
  }
  std::map<const maps::MapStep*, std::vector<maps::CriticalPoint>> found;
  int order = 2;
  for (int phase = 0; phase < formula->phases(); ++phase) {
    const maps::MapStep& step = formula->step(phase);
    fixed.push_back({fixed_operands(step, step.perturbed, c), fixed_operands(step, step.leaving, c),
                     fixed_operands(step, step.direct, c)});
    if (!found.contains(&step)) found[&step] = maps::find_critical_points(step, c, hints, monitor);
    for (const maps::CriticalPoint& critical : found[&step]) {
      const Complex rough = to_complex(maps::rounded(critical.z));
      double reach = std::min(critical.reach, (escape_radius - abs(rough)) / 2);
      // Only direct iteration sees an orbit converge.
      if (formula->converges())
        reach = critical.motion < maps::kSettling ? 0 : std::min(reach, maps::kSettling / 8);
      if (reach <= 0) continue;
      anchors[phase].push_back({critical.z, rough, reach, static_cast<int>(orbits_.size())});
      orbits_.emplace_back(maps::Tip{critical.z, phase});
      order = std::max(order, critical.order);
    }
  }
  return order;
}

const maps::Segment& MapReference::segment(int orbit, int number, Monitor& monitor) const {
  GrowingOrbit& growing = orbits_[orbit];
  const std::lock_guard lock(growing.mutex);
  while (std::ssize(growing.segments) <= number) {
    const maps::Segment::Head head{orbit, static_cast<std::int32_t>(growing.segments.size()),
                                   growing.segments.empty() ? 0 : growing.segments.back().end_row()};
    // A cancelled segment must leave the tip where it was.
    maps::Tip tip = growing.tip;
    growing.segments.push_back(maps::compute_segment(*this, head, tip, monitor));
    growing.tip = tip;
  }
  return growing.segments[number];
}

const maps::Segment& MapReference::prepare(std::int64_t rows, Monitor& monitor) const {
  std::set<int> seen;
  const maps::Segment* longest = nullptr;
  for (int orbit = 0; seen.insert(orbit).second;) {
    const maps::Segment* last = &segment(orbit, 0, monitor);
    while (last->head.ending == maps::Ending::kGoesOn && last->end_row() < rows) {
      last = &segment(orbit, last->head.number + 1, monitor);
    }
    if (longest == nullptr || last->end_row() > longest->end_row()) longest = last;
    // Without c, nothing but pixels can tell how much of a critical orbit is needed.
    if (last->head.ending == maps::Ending::kExits && formula->driven()) orbit = last->head.exit.orbit;
  }
  return *longest;
}

void MapReference::complete(std::int64_t rows, Monitor& monitor) {
  for (std::size_t known = 0;;) {
    prepare(rows, monitor);
    const std::size_t strays = strays_.size();
    for (const GrowingOrbit& orbit : orbits_) {
      for (const maps::Segment& segment : orbit.segments) {
        if (segment.head.stray != HdrComplex()) strays_.push_back(segment.head.stray);
      }
    }
    if (strays_.size() == strays || orbits_.size() <= known) return strays_.resize(strays);
    known = orbits_.size();
    start(monitor);
  }
}

}  // namespace fathom
