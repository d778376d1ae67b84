// What the stages of the kernel have in common: passes over a batch.
#if defined(FATHOM_KERNEL_STAGE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_STAGE_INL_H
#undef FATHOM_KERNEL_STAGE_INL_H
#else
#define FATHOM_KERNEL_STAGE_INL_H
#endif

#include "base/cancel.h"
#include "kernel/pixel-inl.h"
#include "kernel/trace.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

/// Moves pixels between batches, and keeps the accounts.
template <Family kFamily, class C>
class Stage {
 public:
  using Pixels = Slot<kFamily, C>;

  explicit Stage(Job& job) : job_(job), fields_(Pixels::fields(job.scene.extras.stripe)) {}

  /// Moves the pixels for which `test` holds.
  template <class Test>
  HWY_INLINE void sift(Batch& from, Batch& to, const Test& test) {
    Batch::Marks marks;
    if (mark<Pixels>(from, marks, test)) give(from, marks, to);
  }

  void give(Batch& from, Batch::Marks& marks, Batch& to) {
    const Workspace::Lease spare(job_.workspace);
    from.give(marks, to, *spare, fields_);
  }

  void merge(Batch& from, Batch& to) const { to.absorb(from, fields_); }

  /// Adds to a total, and now and then asks whether to go on.
  void account(std::int64_t& total, std::size_t amount) {
    total += static_cast<std::int64_t>(amount);
    if (++passes_ % 256 == 0) throw_if_cancelled(job_.monitor);
  }

 private:
  Job& job_;
  int fields_;
  unsigned passes_ = 0;
};

/// count mod phases.
HWY_INLINE Vec phase_of(Vec count, int phases) {
  return hn::NegMulAdd(hn::Floor(count / splat(phases)), splat(phases), count);
}

/// Whether a pixel that has just rebased has escaped, reached the limit or been proven inside.
template <class Pixels>
HWY_INLINE Mask is_finished(Pixels pixels, double bailout, std::int64_t limit) {
  const Mask bounded = norm(to_narrow(pixels.offset())) <= splat(bailout * bailout);
  return either(hn::Not(both(bounded, pixels.count() < splat(static_cast<double>(limit)))),
                pixels.is_inside());
}

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
