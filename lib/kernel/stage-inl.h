// What the stages of the kernel have in common: passes over a batch, and where a rebased pixel belongs.
#if defined(FATHOM_KERNEL_STAGE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_STAGE_INL_H
#undef FATHOM_KERNEL_STAGE_INL_H
#else
#define FATHOM_KERNEL_STAGE_INL_H
#endif

#include "base/cancel.h"
#include "kernel/step-inl.h"
#include "kernel/trace.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

/// Moves pixels between batches, and keeps the accounts.
template <class Pixels>
class Stage {
 public:
  explicit Stage(Job& job) : job_(job), fields_(Pixels::fields(job.scene.extras.stripe)) {}

  /// Moves the pixels for which `test` holds. The test may change them first.
  template <class Test>
  HWY_INLINE void sift(Batch& from, Batch& to, const Test& test) {
    Batch::Marks marks;
    give(from, marks, mark<Pixels>(from, marks, test), to);
  }

  HWY_INLINE void give(Batch& from, Batch::Marks& marks, std::size_t marked, Batch& to) {
    if (marked == 0) return;
    const Workspace::Lease spare(job_.workspace);
    from.give(marks, marked, to, *spare, fields_);
  }

  HWY_INLINE void merge(Batch& from, Batch& to) const {
    if (!from.empty()) to.absorb(from, fields_);
  }

  /// Adds to a total, and now and then asks whether to go on.
  HWY_INLINE void account(std::int64_t& total, std::size_t amount) {
    total += static_cast<std::int64_t>(amount);
    if (++job_.passes % 1024 == 0) throw_if_cancelled(job_.monitor);
  }

 private:
  Job& job_;
  int fields_;
};

/// count mod phases.
HWY_INLINE Vec phase_of(Vec count, int phases) {
  return hn::NegMulAdd(hn::Floor(count / splat(phases)), splat(phases), count);
}

/// Tests on pixels that have just rebased, and are about to take a step of the given power.
template <class Pixels>
class Triage {
 public:
  Triage(const Job& job, int exponent)
      : thresholds_(job.thresholds),
        bailout_(job.scene.bailout),
        limit_(static_cast<double>(job.effort.limit)),
        exponent_(Pixels::kFamily == Family::kQuadratic ? 2 : exponent) {}

  /// Escaped, at the limit, or proven inside.
  HWY_INLINE Mask is_finished(Pixels pixels) const {
    const Mask bounded = norm(to_narrow(pixels.offset())) <= splat(bailout_ * bailout_);
    return either(hn::Not(both(bounded, pixels.count() < splat(limit_))), pixels.is_inside());
  }

  /// A near pixel that is far by now, or a far one that the step brings back. A margin keeps pixels from
  /// going to and fro.
  HWY_INLINE Mask changes_sides(Pixels pixels) const {
    const Mask near = derivative_falls_below(pixels, thresholds_.far_floor * (Pixels::kNear ? 2 : 1));
    return Pixels::kNear ? hn::Not(near) : near;
  }

  HWY_INLINE Mask outgrew_jumps(Pixels pixels) const {
    return hn::Not(is_below(pixels.offset(), thresholds_.direct_floor));
  }

  HWY_INLINE Mask goes_direct(Pixels pixels) const {
    return hn::AndNot(derivative_falls_below(pixels, 2 * thresholds_.direct_derivative),
                      outgrew_jumps(pixels));
  }

  /// Whether a pixel may be better off in another stage.
  HWY_INLINE Mask is_misplaced(Pixels pixels) const {
    if (Pixels::kNear && thresholds_.has_far_stage) return either(is_finished(pixels), changes_sides(pixels));
    const Mask done = either(is_finished(pixels), outgrew_jumps(pixels));
    return Pixels::kNear ? done : either(done, changes_sides(pixels));
  }

 private:
  HWY_INLINE Mask derivative_falls_below(Pixels pixels, HdrFloat bound) const {
    const auto size = max_norm(pixels.offset());
    const auto slope = Pixels::kFamily == Family::kQuadratic ? size : raise(size, exponent_ - 1);
    const auto r = pixels.derivative();
    return both(is_below(max_norm(r.front()) * slope, bound), is_below(max_norm(r.back()) * slope, bound));
  }

  Thresholds thresholds_;
  double bailout_;
  double limit_;
  int exponent_;
};

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
