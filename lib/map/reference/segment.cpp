#include <optional>

#include "base/cancel.h"
#include "map/reference/convergence.h"
#include "map/reference/reference.h"
#include "map/reference/stripe.h"
#include "map/reference/tape.h"

namespace fathom::maps {
namespace {

// Segments grow fourfold and then twofold, so that little is computed in vain and few jumps cross them all.
constexpr std::int64_t kFirstRows = 32;
constexpr std::int64_t kQuickRows = 4096;
constexpr std::int64_t kMostRows = 1 << 18;
constexpr std::int64_t kMostOperands = 1 << 24;
constexpr std::int64_t kOrbitBytes = std::int64_t{2} << 30;
constexpr std::int64_t kLeastLoop = 16;
/// A pixel that leaves the reference further than this from a critical point or a pole can do without one.
constexpr double kClose = 0x1p-10;
/// Products of a few numbers within this many binades of 1 stay in the range of doubles.
constexpr std::int64_t kTameExponent = 120;

float rough_level(HdrFloat size) { return static_cast<float>(level(size)); }

class SegmentBuilder {
 public:
  SegmentBuilder(const MapReference& reference, const Segment::Head& head, Tip& tip)
      : reference_(reference),
        formula_(*reference.formula),
        tip_(tip),
        first_(tip),
        tapes_(formula_.phases()) {
    segment_.head = head;
  }

  Segment build(Monitor& monitor) {
    const std::int64_t done = segment_.head.first_row;
    const std::int64_t rows = std::clamp(done < kQuickRows ? 3 * done : done, kFirstRows, kMostRows);
    while (std::ssize(segment_.rows) < rows && std::ssize(segment_.operands) < kMostOperands && add_row()) {
      if (segment_.rows.size() % 64 != 0 && reference_.bits < 10'000) continue;
      throw_if_cancelled(monitor);
      if (done >= kQuickRows) monitor.steps_taken("reference", segment_.end_row());
    }
    segment_.tree = build_tree(steps_, formula_.jacobian());
    segment_.rows.shrink_to_fit();
    segment_.operands.shrink_to_fit();
    tip_.bytes += std::span(segment_.rows).size_bytes() + std::span(segment_.operands).size_bytes() +
                  std::span(segment_.tree).size_bytes();
    if (tip_.bytes > kOrbitBytes && segment_.head.ending == Ending::kGoesOn)
      segment_.head.ending = Ending::kCut;
    return std::move(segment_);
  }

 private:
  const Tape& evaluate(const MapStep& step) {
    std::optional<Tape>& tape = tapes_[tip_.phase];
    if (!tape) {
      std::vector<int> nodes = step.exact_nodes();
      for (const auto* more : {&step.by_zc, &step.by_cc, &step.perturbed.varying, &step.leaving.varying}) {
        nodes.insert(nodes.end(), more->begin(), more->end());
      }
      tape.emplace(step.graph, nodes, reference_.c);
    }
    tape->run(tip_.z);
    return *tape;
  }

  bool end(Ending ending, const Exit& exit) {
    segment_.head.ending = ending;
    segment_.head.exit = exit;
    return false;
  }

  /// Sets the exit, and returns the distance to the nearest critical point, or the like if that is less.
  HdrFloat find_exit(const HdrComplex& z, Exit& exit) const {
    exit = {z};
    HdrFloat least = abs(z) + 1;
    for (const Anchor& anchor : reference_.anchors[tip_.phase]) {
      HdrComplex gap = z - anchor.rough;
      if (abs(gap) < kClose) gap = rounded_difference(tip_.z, anchor.z);
      if (!(abs(gap) < least)) continue;
      least = abs(gap);
      if (least < kClose) exit = {gap, anchor.orbit};
    }
    return least;
  }

  /// Whether the orbit is back so near its start that a cycle must attract it.
  bool has_closed() {
    const HdrFloat gain = abs(gain_);
    if (std::ssize(segment_.rows) < kLeastLoop || tip_.phase != first_.phase || !(gain < 1)) return false;
    const HdrComplex gap = rounded_difference(tip_.z, first_.z);
    return abs(gap) * strain_ < power(1 - gain, 2) * 0x1p-6 && !end(Ending::kLoops, {gap});
  }

  static Strain strain_of(const std::vector<Sloped>& values, const Tape& tape) {
    Strain worst;
    for (const Sloped& sloped : values) {
      const HdrFloat size = abs(tape[sloped.value]);
      // At a multiple zero the derivatives vanish too.
      if (size.mantissa == 0) return {ratio(1, 0), ratio(1, 0)};
      worst = {std::max(worst.by_offset, ratio(tape.size(sloped.by_z), size)),
               std::max(worst.by_c, ratio(tape.size(sloped.by_c), size))};
    }
    return worst;
  }

  /// `smooth` is the distance over which the step is much the same.
  Jump step_jump(const MapStep& step, const Tape& tape, HdrFloat smooth, const Strain& pole) const {
    Jump jump{.a = tape.matrix(step.exact.by_z),
              .b = tape.matrix(step.exact.by_c),
              .edge = strain_of(step.creases, tape)};
    if (!formula_.jacobian()) {
      jump.q = tape[step.by_zz[0]] * 0.5;
      jump.p = tape[step.by_zc[0]];
      jump.s = tape[step.by_cc[0]] * 0.5;
    }
    const HdrFloat gain = abs(jump.a);
    HdrFloat least_gain = ratio(abs(determinant(jump.a)), gain);
    // A step that flattens the plane onto a line has no weaker direction to keep.
    if (least_gain < gain * 0x1p-48) least_gain = gain * 0x1p-4;
    jump.bend = {std::max({ratio(1, smooth), ratio(tape.size(step.by_zz) * 0.5, least_gain), pole.by_offset}),
                 std::max({HdrFloat(step.forms.has_c ? 1 : 0), ratio(tape.size(step.by_zc), least_gain),
                           ratio(tape.size(step.by_cc), abs(jump.b)), pole.by_c})};
    return jump;
  }

  /// Lowers the radius so that no pixel converges unseen, and returns whether the reference is about to.
  bool is_settling(const MapStep& step, const Tape& tape, HdrFloat gain, HdrFloat& radius) const {
    const double motion = to_double(abs(rounded_difference(tape.big(step.exact.value), tip_.z)));
    radius = std::min(radius, HdrFloat(gain < 1 ? std::min(kSettling, motion / 8) : kSettling));
    const double left = unrest(motion, to_double(gain));
    return left < kSettling || (left < kRestless && tape.size(step.by_zz) * left < 1);
  }

  void add_operands(const MapStep& step, const Tape& tape, Row& row) {
    row.first_operand = static_cast<std::int32_t>(segment_.operands.size());
    for (const Program* program : {&step.perturbed, &step.leaving}) {
      for (const int node : program->varying) segment_.operands.push_back(tape[node]);
    }
    const auto huge = [](const HdrComplex& value) { return value.exponent > kTameExponent; };
    row.wild = std::ranges::any_of(std::span(segment_.operands).subspan(row.first_operand), huge) ||
               std::ranges::any_of(reference_.fixed[tip_.phase].perturbed, huge) ||
               std::ranges::any_of(step.poles, [&](const Sloped& pole) {
                 return tape[pole.value].exponent < -kTameExponent;
               });
  }

  /// Multiplying out leaves nothing to cancel, but it cannot always be done. With a Jacobian, the two parts
  /// of an offset may cancel in any step.
  HdrFloat blur_of(const MapStep& step, const Row& row, HdrFloat gain) const {
    constexpr double kDip = 0x1p-6;
    if (gain > kDip) return formula_.jacobian() ? gain : 0;
    const std::vector<HdrComplex>& fixed = reference_.fixed[tip_.phase].perturbed;
    std::vector<HdrComplex> operands(Program::kViewOperands);
    operands.insert(operands.end(), fixed.begin(), fixed.end());
    std::copy_n(segment_.operands.begin() + row.first_operand, step.perturbed.varying.size(),
                std::back_inserter(operands));
    const HdrFloat gross = gross_slope(step.perturbed, operands);
    return formula_.jacobian() || gross * kDip > gain ? gross : 0;
  }

  /// Returns false if the orbit ends here instead.
  bool add_row() {
    const MapStep& step = formula_.step(tip_.phase);
    const HdrComplex z = rounded(tip_.z);
    const HdrFloat room = reference_.escape_radius - abs(z);
    if (room < 0) return end(Ending::kExits, {z});
    if (has_closed()) return false;

    Row row{.exit = {z}, .z = to_complex(z), .phase = static_cast<std::int16_t>(tip_.phase)};
    const bool at_anchor = segment_.head.orbit > 0 && segment_.end_row() == 0;
    const HdrFloat gap = at_anchor ? HdrFloat() : find_exit(z, row.exit);
    const HdrFloat spread = abs(tip_.slope) * reference_.view.radius + HdrFloat(1, 16 - reference_.bits);
    if (!at_anchor && gap < spread) return end(Ending::kExits, row.exit);

    const Tape& tape = evaluate(step);
    const Strain pole = strain_of(step.poles, tape);
    // Further out, the terms of a power grow beyond their sum.
    const HdrFloat smooth = gap * (1.0 / std::max(4, step.degree_bound));
    Jump jump = step_jump(step, tape, smooth, pole);
    if (abs(jump.a) < tape.size(step.by_zz) * std::min(smooth * 0.125, HdrFloat(kClose)))
      segment_.head.stray = z;
    const HdrFloat pole_radius = ratio(0.25, pole.by_offset);
    HdrFloat radius = std::min({smooth, room * 0.5, std::max(pole_radius, HdrFloat(kClose))});
    if (at_anchor) {
      const auto& anchors = reference_.anchors[tip_.phase];
      radius = std::ranges::find(anchors, segment_.head.orbit, &Anchor::orbit)->reach;
    } else if (formula_.converges() && formula_.in_loop(tip_.phase) &&
               is_settling(step, tape, abs(jump.a), radius)) {
      return end(Ending::kExits, {z});
    }
    jump.edge.by_offset = std::max(jump.edge.by_offset, ratio(0.5, radius));
    jump.stripe = with_stripe(0, z.mantissa);
    row.radius = rough_level(radius);
    row.pole_radius = rough_level(pole_radius);
    row.pole_radius_c = rough_level(ratio(0.25, pole.by_c));
    row.gain = rough_level(abs(jump.a));
    row.source = rough_level(abs(jump.b));
    add_operands(step, tape, row);
    row.blur = rough_level(blur_of(step, row, abs(jump.a)));
    segment_.rows.push_back(row);
    steps_.push_back(jump);

    strain_ = strain_ + ratio(abs(gain_), radius);
    gain_ = jump.a * gain_;
    tip_.slope = jump.a * tip_.slope + jump.b * reference_.view.to_plane();
    tip_.z = tape.big(step.exact.value);
    tip_.z.set_bits(reference_.bits);
    tip_.phase = formula_.next(tip_.phase);
    return true;
  }

  const MapReference& reference_;
  const MapFormula& formula_;
  Tip& tip_;
  const Tip first_;
  std::vector<std::optional<Tape>> tapes_;  // By phase.
  Segment segment_;
  std::vector<Jump> steps_;
  Linear gain_ = Linear::times(Complex{1, 0});  // Since the first row.
  HdrFloat strain_;                             // What an offset of 1 there adds up to, in radii of the rows.
};

}  // namespace

Segment compute_segment(const MapReference& reference, const Segment::Head& head, Tip& tip,
                        Monitor& monitor) {
  return SegmentBuilder(reference, head, tip).build(monitor);
}

}  // namespace fathom::maps
