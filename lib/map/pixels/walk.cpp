// A batch crossing the segments of an orbit.
#include <fmt/core.h>

#include "formula/stripe.h"
#include "map/pixels/tile_loop.h"

namespace fathom::maps {
namespace {

constexpr double kEveryone = 2.0 * kZeroExponent;  // A level that no offset is below.

// Moving a pixel to another batch costs about as much as this many steps.
constexpr int kMoveCost = 24;

}  // namespace

/// Takes out the pixels that are not within a level.
template <class Visit>
void TileLoop::shed(Group& group, double radius, std::int64_t row, const Visit& visit) {
  Batch& batch = *group.batch;
  if (group.extent.largest < radius || lanes_.mark_beyond(pass(group), radius, marks_) == 0) return;
  for_each_marked(marks_, batch.size(), [&](std::size_t index) {
    Point point = layout_.read(batch, index, row, group.wide);
    remove(batch, index, layout_.fields());
    visit(point);
  });
}

void TileLoop::follow(SegmentKey key, Group group) {
  group.extent = lanes_.measure(pass(group));
  for (; !group.batch->empty(); ++key.second) {
    const Segment& segment = reference_.segment(key.first, key.second, task_.monitor);
    const Segment::Head& head = segment.head;
    cross(segment, task_.accuracy.epsilon > 0 ? static_cast<int>(segment.tree.size()) - 1 : -1, 0,
          static_cast<int>(segment.rows.size()), group);
    drop_at_limit(*group.batch, segment.end_row(), layout_.fields());
    if (head.ending == Ending::kGoesOn || group.batch->empty()) continue;
    if (head.ending == Ending::kCut) {
      task_.monitor.warn(
          fmt::format("a map's orbit is cut short after {} steps, for want of memory", segment.end_row()));
    }
    shed(group, kEveryone, segment.end_row(), [&](Point& point) {
      if (head.ending == Ending::kExits) return take_exit(point, head.exit, formula_.phase_at(point.count));
      if (head.ending == Ending::kCut) return finish(point.pixel, {});
      if (drop_if_lost(point)) return;
      point.shift(head.exit.gap);
      arrive(point, key, head.first_row);
    });
  }
}

void TileLoop::cross(const Segment& segment, int branch, int begin, int end, Group& group) {
  if (group.batch->empty()) return;
  if (branch < 0) {
    for (int index = begin; index < end && !group.batch->empty(); ++index) step(segment, index, group);
    return;
  }
  const Branch& node = segment.tree[branch];
  const double radius = level(node.jump.radius(task_.accuracy.epsilon, largest_e_));
  if (group.extent.largest < radius) return jump(node, group);
  if (node.middle < 0) return cross(segment, -1, begin, end, group);

  // Those that the jump holds for take it, and wait for the rest.
  Group ahead;
  if (group.extent.smallest < radius && end - begin >= kMoveCost) {
    const std::size_t beyond = lanes_.mark_beyond(pass(group), radius, marks_);
    if (beyond < group.batch->size()) {
      ahead = {scratch_.lease(), group.wide, group.extent};
      std::swap(ahead.batch, group.batch);
      ahead.batch->give(marks_, beyond, *group.batch, *scratch_.lease(), layout_.fields());
      group.extent.smallest = radius;
      jump(node, ahead);
    }
  }
  cross(segment, node.left, begin, node.middle, group);
  cross(segment, -1, node.middle, node.middle + 1, group);
  cross(segment, node.right, node.middle + 1, end, group);
  if (!ahead.batch) return;
  if (!group.batch->empty()) {
    ahead.wide = ahead.wide || group.wide;
    ahead.extent = {std::max(ahead.extent.largest, group.extent.largest),
                    std::min(ahead.extent.smallest, group.extent.smallest),
                    std::min(ahead.extent.faintest, group.extent.faintest)};
    ahead.batch->absorb(*group.batch, layout_.fields());
  }
  group = std::move(ahead);
}

void TileLoop::step(const Segment& segment, int index, Group& group) {
  heed_monitor();
  const Row& row = segment.rows[index];
  const std::int64_t clock = segment.head.first_row + index;
  shed(group, row.radius, clock, [&](Point& point) { take_exit(point, row.exit, row.phase); });

  const MapStep& map = formula_.step(row.phase);
  const FixedOperands& fixed = reference_.fixed[row.phase];
  const auto varying = std::span(segment.operands).subspan(row.first_operand);
  const std::size_t perturbed = map.perturbed.varying.size();
  if (!map.poles.empty()) {
    shed(group, level(largest_e_) < row.pole_radius_c ? row.pole_radius : kEveryone, clock,
         [&](Point& point) {
           if (drop_if_lost(point)) return;
           set_operands(fixed.leaving, varying.subspan(perturbed, map.leaving.varying.size()));
           step_alone(point, map.leaving, row.z);
           if (!drop_if_lost(point)) go_directly(point, formula_.next(row.phase));
         });
  }
  if (group.batch->empty()) return;

  choose_numbers(group, row.gain, row.source + level(task_.view.spacing), row.wild);
  set_operands(fixed.perturbed, varying.first(perturbed));
  group.extent = lanes_.step(pass(group), {map.perturbed, operands_, scratch_.registers}, row);
  work_.steps += std::ssize(*group.batch);
}

void TileLoop::jump(const Branch& branch, Group& group) {
  constexpr std::int64_t kLargestExponent = 900;
  heed_monitor();
  const Jump& jump = branch.jump;
  const HdrFloat spacing = task_.view.spacing;
  const ScaledJump scaled{jump.a,
                          jump.b * spacing,
                          jump.q,
                          jump.p * spacing,
                          jump.s * (spacing * spacing),
                          layout_.jacobian ? jump.b * along_ : Linear{}};
  const auto size = [](const Linear& matrix) {
    return static_cast<double>(std::max(matrix.x.exponent, matrix.y.exponent));
  };
  choose_numbers(group, size(scaled.a), size(scaled.b),
                 std::max(scaled.q.exponent, scaled.p.exponent) > kLargestExponent);
  group.extent = lanes_.jump(pass(group), scaled);
  work_.jumps += std::ssize(*group.batch);
  if (!layout_.stripes) return;
  const double decay = power(kStripeDecay, branch.end - branch.begin);
  for (std::size_t index = 0; index < group.batch->size(); ++index) {
    double& stripe = field(*group.batch, index, kStripe);
    stripe = stripe * decay + jump.stripe;
  }
}

/// Plain doubles serve a move, with these levels of its derivatives, if all that would underflow is
/// negligible.
void TileLoop::choose_numbers(Group& group, double gain, double source, bool wild) {
  constexpr double kFaintest = -700;
  constexpr double kLargestGain = 600;
  constexpr double kUnderflow = -940;  // With a double's bits to spare.
  const bool wide = wild || gain > kLargestGain ||
                    (group.extent.faintest + std::min(gain, 0.0) < kFaintest &&
                     source < std::max(kFaintest, gain + kUnderflow));
  if (group.wide && !wide) lanes_.narrow(pass(group));
  group.wide = wide;
}

}  // namespace fathom::maps
