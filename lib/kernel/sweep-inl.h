// Perturbation: a batch of pixels follows a reference orbit through its tree of jumps.
#if defined(FATHOM_KERNEL_SWEEP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_SWEEP_INL_H
#undef FATHOM_KERNEL_SWEEP_INL_H
#else
#define FATHOM_KERNEL_SWEEP_INL_H
#endif

#include <cmath>

#include "kernel/jump-inl.h"
#include "kernel/stage-inl.h"
#include "kernel/step-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

/// All pixels of a batch share an orbit index, so coefficients are broadcast and nothing is searched
/// for. Those that a node does not hold for cross its children instead, and join the others at its end.
/// Those that rebase leave for the batch `rebased`, until none is left.
template <Family kFamily, class C>
class Sweep {
 public:
  Sweep(Job& job, const Course& course, Batch& rebased)
      : job_(job), course_(course), stage_(job), rebased_(rebased) {}

  /// For pixels that have just rebased.
  void run(Batch& batch) {
    step(0, batch);
    resume(1, batch);
  }

  /// For pixels anywhere on the course.
  void resume(std::int64_t index, Batch& batch) {
    if (index == 0 && course_.length > 0) visit(0, batch);
    cross_from(index, course_.tree.root(), batch);
    rebase(course_.length, batch);
    stage_.merge(batch, rebased_);
  }

 private:
  using Pixels = Slot<kFamily, C>;

  void cross_from(std::int64_t index, const Node& node, Batch& batch) {
    if (index <= node.begin) return cross(node, batch);
    if (node.is_leaf()) return walk(index, node.end, batch);
    const Node& left = course_.tree.left(node);
    if (index <= left.end) {
      cross_from(index, left, batch);
      visit(left.end, batch);
    }
    cross_from(index, course_.tree.right(node), batch);
  }

  void cross(const Node& node, Batch& batch) {
    if (batch.empty()) return;
    constexpr std::int64_t kShortestJump = 3;
    const HdrFloat radius = node.validity.radius(job_.effort.epsilon);
    if (node.length() < kShortestJump || radius.mantissa == 0) return cross_parts(node, batch);
    const Workspace::Lease rest(job_.workspace);
    sift_beyond(radius, batch, *rest);
    if (returns_to_start(node)) {
      cycle(node, radius, batch, *rest);
    } else {
      jump(node, batch);
    }
    cross_parts(node, *rest);
    stage_.merge(*rest, batch);
  }

  void cross_parts(const Node& node, Batch& batch) {
    if (batch.empty()) return;
    if (node.is_leaf()) return walk(node.begin, node.end, batch);
    const Node& left = course_.tree.left(node);
    cross(left, batch);
    visit(left.end, batch);
    cross(course_.tree.right(node), batch);
  }

  /// Whether a pixel that rebases at the node's end is one step from its beginning.
  bool returns_to_start(const Node& node) const {
    return node.begin == 1 && course_.orbit->critical && node.end % job_.scene.formula.phases() == 0;
  }

  /// Near a minibrot pixels do so again and again, and each round is a whole period.
  void cycle(const Node& node, HdrFloat radius, Batch& batch, Batch& too_far) {
    const Workspace::Lease onward(job_.workspace);
    while (!batch.empty()) {
      jump(node, batch);
      if (node.end < course_.length) {
        const auto due = rebase_test(node.end);
        stage_.sift(batch, *onward, [&](Pixels pixels) HWY_ATTR { return hn::Not(due(pixels)); });
      }
      rebase(node.end, batch);
      sift_misplaced(batch);
      step(0, batch);
      sift_beyond(radius, batch, too_far);
    }
    stage_.merge(*onward, batch);
  }

  /// Lets go of the rebased pixels that are finished, or that another stage may take.
  void sift_misplaced(Batch& batch) {
    const HdrFloat floor = Pixels::kWide ? HdrFloat() : job_.thresholds.narrow_floor;
    const HdrFloat ceiling = Pixels::kWide ? job_.thresholds.narrow_floor : job_.thresholds.direct_floor;
    stage_.sift(batch, rebased_,
                [=, bailout = job_.scene.bailout, limit = job_.effort.limit](Pixels pixels) HWY_ATTR {
                  const C z = pixels.offset();
                  return either(is_finished(pixels, bailout, limit),
                                either(is_below(z, floor), hn::Not(is_below(z, ceiling))));
                });
  }

  void sift_beyond(HdrFloat radius, Batch& batch, Batch& beyond) {
    stage_.sift(batch, beyond,
                [=](Pixels pixels) HWY_ATTR { return hn::Not(is_below(pixels.offset(), radius)); });
  }

  void walk(std::int64_t begin, std::int64_t end, Batch& batch) {
    for (std::int64_t index = begin; index < end && !batch.empty(); ++index) visit(index, batch);
  }

  void visit(std::int64_t index, Batch& batch) {
    if (batch.empty()) return;
    const Workspace::Lease due(job_.workspace);
    stage_.sift(batch, *due, rebase_test(index));
    if (!due->empty()) {
      rebase(index, *due);
      stage_.merge(*due, rebased_);
    }
    step(index, batch);
  }

  /// An escape counts as a rebase. It is one anyway unless Z is large too.
  HWY_INLINE auto rebase_test(std::int64_t index) const {
    const double bailout = job_.scene.bailout;
    const bool may_escape = max_norm(course_.orbit->z.points[index]) > bailout / 8;
    return [=, reference = reference_at(index), ratio = splat(job_.thresholds.rebase_ratio)](Pixels pixels)
               HWY_ATTR {
                 const C d = pixels.offset();
                 const C z = reference + d;
                 const Mask due = is_below(z, ratio, d);
                 return may_escape ? either(due, norm(to_narrow(z)) > splat(bailout * bailout)) : due;
               };
  }

  HWY_INLINE C reference_at(std::int64_t index) const {
    if constexpr (Pixels::kWide) {
      return broadcast<C>(course_.orbit->z[index].value());
    } else {
      return splat(course_.orbit->z.points[index]);
    }
  }

  void rebase(std::int64_t index, Batch& batch) {
    const C reference = reference_at(index);
    for_each_slot<Pixels>(batch, [&](Pixels pixels) HWY_ATTR {
      pixels.set_offset(reference + pixels.offset());
      pixels.set(Pixels::kCount, pixels.count() + splat(static_cast<double>(index)));
    });
  }

  void step(std::int64_t index, Batch& batch) {
    if (batch.empty()) return;
    stage_.account(job_.work.steps, batch.size());
    C reference = reference_at(index);
    if (job_.scene.extras.stripe) {
      for_each_slot<Pixels>(batch, [&](Pixels pixels) HWY_ATTR {
        C z = reference + pixels.offset();
        pixels.set(Pixels::kStripe, add_stripe(pixels.stripe(), mantissa(z)));
      });
    }
    const Step formula = job_.scene.formula.step(course_.orbit->phase + index);
    OrbitPoint point;
    if constexpr (kFamily == Family::kFolded) {
      point = (*course_.orbit)[index];
      reference = broadcast<C>(flipped(point.z.value(), fold_signs(formula.before, point.z)));
    }
    const Source<kFamily, C> source = source_;
    const HdrFloat contraction = job_.thresholds.contraction;
    for_each_slot<Pixels>(batch, [&](Pixels pixels) HWY_ATTR {
      C d = pixels.offset();
      auto r = pixels.derivative();
      auto gain = pixels.gain() * perturb(formula, point, reference, source, pixels.u(), d, r);
      // The gain is least just after a dip, and dips are steps, so jumps need not look.
      mantissa(gain) = choose(mantissa(gain) < in_units_of(gain, contraction), splat(-1), mantissa(gain));
      pixels.set_offset(d);
      pixels.set_derivative(r);
      pixels.set_gain(gain);
    });
  }

  void jump(const Node& node, Batch& batch) {
    if (batch.empty()) return;
    stage_.account(job_.work.jumps, batch.size());
    const Jumper<kFamily, C> jumper(course_.tree, node);
    for_each_slot<Pixels>(batch, [&](Pixels pixels) HWY_ATTR {
      C d = pixels.offset();
      auto r = pixels.derivative();
      pixels.set_gain(pixels.gain() * jumper(pixels.u(), d, r));
      pixels.set_offset(d);
      pixels.set_derivative(r);
    });
    if (job_.scene.extras.stripe) {
      const double decay = std::pow(kStripeDecay, static_cast<double>(node.length()));
      const double added = course_.stripes[node.end] - decay * course_.stripes[node.begin];
      for_each_slot<Pixels>(batch, [&](Pixels pixels) HWY_ATTR {
        pixels.set(Pixels::kStripe, hn::MulAdd(pixels.stripe(), splat(decay), splat(added)));
      });
    }
  }

  Job& job_;
  const Course& course_;
  Stage<kFamily, C> stage_;
  Batch& rebased_;
  const Source<kFamily, C> source_{job_.scene.source};
};

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
