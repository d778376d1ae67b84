// Perturbation: a batch of pixels follows a reference orbit through its tree of jumps.
#if defined(FATHOM_KERNEL_SWEEP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_SWEEP_INL_H
#undef FATHOM_KERNEL_SWEEP_INL_H
#else
#define FATHOM_KERNEL_SWEEP_INL_H
#endif

#include "kernel/moves-inl.h"
#include "kernel/stage-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

/// All pixels of a batch share an orbit index, so coefficients are broadcast and nothing is searched
/// for. Those that a node does not hold for cross its children instead, and join the others at its end.
/// Those that rebase leave for the batch `rebased`, until none is left.
template <class Pixels>
class Sweep {
 public:
  Sweep(Job& job, const Course& course, Batch& rebased)
      : job_(job), course_(course), tree_(course.tree), moves_(job, course), stage_(job), rebased_(rebased) {}

  /// For pixels that have just rebased.
  void run(Batch& batch) {
    if (batch.empty()) return;
    step(0, batch);
    resume(1, batch);
  }

  /// For pixels anywhere on the course.
  void resume(std::int64_t index, Batch& batch) {
    if (index == 0 && course_.length > 0) visit(0, batch);
    cross_from(index, tree_.root(), batch);
    rebase(course_.length, batch);
  }

 private:
  using Lease = Workspace::Lease;

  /// What is known of a batch on its way down the tree.
  struct Descent {
    double least = 0;       ///< No offset is smaller, so nodes with a smaller radius need no look.
    std::size_t waste = 1;  ///< The jumps that a pixel takes in place of one that held for it.
  };

  void cross_from(std::int64_t index, const Node& node, Batch& batch) {
    if (index <= node.begin) return cross(node, batch, {});
    if (node.is_leaf()) return walk(index, node.end, batch);
    const Node& left = tree_.left(node);
    if (index <= left.end) {
      cross_from(index, left, batch);
      visit(left.end, batch);
    }
    cross_from(index, tree_.right(node), batch);
  }

  /// Moving a pixel costs a few jumps. So while the node holds for some pixels only, they all go down
  /// together, until the jumps that this wastes would pay for parting them.
  void cross(const Node& node, Batch& batch, Descent descent) {
    constexpr std::int64_t kShortestJump = 5;
    constexpr std::size_t kJumpsPerMove = 4;
    if (batch.empty()) return;
    const HdrFloat radius = node.validity.radius(job_.epsilon);
    if (node.length() < kShortestJump || !(radius > descent.least)) return cross_parts(node, batch, descent);

    Batch::Marks marks;
    Vec least = splat(1);
    const std::size_t beyond =
        mark<Pixels>(batch, marks, [&, is_beyond = moves_.is_beyond(radius)](Pixels pixels) FATHOM_LAMBDA {
          if constexpr (!Pixels::kWide) least = hn::Min(max_norm(pixels.offset()), least);
          return is_beyond(pixels);
        });
    const std::size_t within = batch.size() - beyond;
    if (within == 0) {
      descent.least = Pixels::kWide ? 0 : hn::GetLane(hn::MinOfLanes(kTag, least));
      return cross_parts(node, batch, descent);
    }
    const bool worth_parting = within * descent.waste >= kJumpsPerMove * std::min(within, beyond);
    if (!worth_parting) return cross_parts(node, batch, {0, 2 * descent.waste});

    const Lease rest(job_.workspace);
    stage_.give(batch, marks, beyond, *rest);
    if (returns_to_start(node)) {
      cycle(node, radius, batch, *rest);
    } else {
      stage_.account(job_.work.jumps, batch.size());
      for_each_slot<Pixels>(batch, moves_.jump(node));
    }
    cross_parts(node, *rest, {});
    stage_.merge(*rest, batch);
  }

  void cross_parts(const Node& node, Batch& batch, Descent descent) {
    if (batch.empty()) return;
    if (node.is_leaf()) return walk(node.begin, node.end, batch);
    const Node& left = tree_.left(node);
    cross(left, batch, descent);
    visit(left.end, batch);
    cross(tree_.right(node), batch, {0, descent.waste});
  }

  /// Whether a pixel that rebases at the node's end is one step from its beginning.
  bool returns_to_start(const Node& node) const {
    return node.begin == 1 && course_.orbit->critical &&
           (Pixels::kFamily == Family::kQuadratic || node.end % job_.scene.formula.phases() == 0);
  }

  /// Near a minibrot pixels do so again and again, and each round is a whole period.
  void cycle(const Node& node, HdrFloat radius, Batch& batch, Batch& too_far) {
    const auto jump = moves_.jump(node);
    const auto is_due = moves_.rebase_is_due(node.end);
    const auto rebase = moves_.rebase(node.end);
    const auto step = moves_.step(0);
    const auto is_beyond = moves_.is_beyond(radius);
    const Triage<Pixels> triage(job_, job_.scene.formula.step(course_.orbit->phase).power);
    const Mask goes_on = hn::FirstN(kTag, node.end < course_.length ? kLanes : 0);
    const Lease onward(job_.workspace);
    while (!batch.empty()) {
      stage_.account(job_.work.jumps, batch.size());
      stage_.sift(batch, *onward, [&](Pixels pixels) FATHOM_LAMBDA {
        jump(pixels);
        return hn::AndNot(is_due(pixels), goes_on);
      });
      stage_.sift(batch, rebased_, [&](Pixels pixels) FATHOM_LAMBDA {
        rebase(pixels);
        return triage.is_misplaced(pixels);
      });
      stage_.account(job_.work.steps, batch.size());
      stage_.sift(batch, too_far, [&](Pixels pixels) FATHOM_LAMBDA {
        step(pixels);
        return is_beyond(pixels);
      });
    }
    stage_.merge(*onward, batch);
  }

  void walk(std::int64_t begin, std::int64_t end, Batch& batch) {
    for (std::int64_t index = begin; index < end && !batch.empty(); ++index) visit(index, batch);
  }

  void visit(std::int64_t index, Batch& batch) {
    if (batch.empty()) return;
    const Lease due(job_.workspace);
    stage_.sift(batch, *due, moves_.rebase_is_due(index));
    if (!due->empty()) rebase(index, *due);
    step(index, batch);
  }

  void rebase(std::int64_t index, Batch& batch) {
    for_each_slot<Pixels>(batch, moves_.rebase(index));
    stage_.merge(batch, rebased_);
  }

  void step(std::int64_t index, Batch& batch) {
    stage_.account(job_.work.steps, batch.size());
    for_each_slot<Pixels>(batch, moves_.step(index));
  }

  Job& job_;
  const Course& course_;
  const Tree& tree_;
  const Moves<Pixels> moves_;
  Stage<Pixels> stage_;
  Batch& rebased_;
};

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
