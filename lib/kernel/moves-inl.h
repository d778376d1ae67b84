// What can be done to a vector of pixels at a place on a course. Each function prepares a move once for
// a whole batch, and returns it.
#if defined(FATHOM_KERNEL_MOVES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_MOVES_INL_H
#undef FATHOM_KERNEL_MOVES_INL_H
#else
#define FATHOM_KERNEL_MOVES_INL_H
#endif

#include <cmath>

#include "kernel/jump-inl.h"
#include "kernel/step-inl.h"
#include "kernel/trace.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

template <class Pixels>
class Moves {
 public:
  Moves(const Job& job, const Course& course) : job_(job), course_(course), source_(job.scene.source) {}

  HWY_INLINE auto step(std::int64_t index) const {
    const Step& formula = job_.scene.formula.step(course_.orbit->phase + index);
    const C reference = reference_at(index);
    C folded = reference;
    OrbitPoint point;
    if constexpr (Pixels::kFamily == Family::kFolded) {
      point = (*course_.orbit)[index];
      folded = broadcast<C>(flipped(point.z.value(), fold_signs(formula.before, point.z)));
    }
    const HdrFloat contraction = job_.thresholds.contraction;
    return [=, source = source_, stripes = job_.scene.extras.stripe](Pixels pixels) FATHOM_LAMBDA {
      if (stripes) {
        C z = reference + pixels.offset();
        pixels.set(Pixels::kStripe, add_stripe(pixels.stripe(), mantissa(z)));
      }
      auto gain = perturb(formula, point, folded, source, pixels);
      if constexpr (Pixels::kNear) {
        // The gain is least just after a dip, and dips are steps, so jumps need not look.
        gain = gain * pixels.gain();
        mantissa(gain) = choose(mantissa(gain) < in_units_of(gain, contraction), splat(-1), mantissa(gain));
        pixels.set_gain(gain);
      }
    };
  }

  HWY_INLINE auto jump(const Node& node) const {
    const bool stripes = job_.scene.extras.stripe;
    const double decay = stripes ? std::pow(kStripeDecay, static_cast<double>(node.length())) : 0;
    const double added = stripes ? course_.stripes[node.end] - decay * course_.stripes[node.begin] : 0;
    return [=, jumper = Jumper<Pixels>(course_.tree, node)](Pixels pixels) FATHOM_LAMBDA {
      const auto gain = jumper(pixels);
      if constexpr (Pixels::kNear) pixels.set_gain(pixels.gain() * gain);
      if (stripes) pixels.set(Pixels::kStripe, hn::MulAdd(pixels.stripe(), splat(decay), splat(added)));
    };
  }

  HWY_INLINE auto rebase(std::int64_t index) const {
    return [reference = reference_at(index), steps = splat(static_cast<double>(index))](Pixels pixels)
               FATHOM_LAMBDA {
                 pixels.set_offset(reference + pixels.offset());
                 pixels.set(Pixels::kCount, pixels.count() + steps);
               };
  }

  /// An escape counts as a rebase. It is one anyway unless Z is large too.
  HWY_INLINE auto rebase_is_due(std::int64_t index) const {
    const double bailout = job_.scene.bailout;
    const bool may_escape = max_norm(course_.orbit->z.points[index]) > bailout / 8;
    return [=, reference = reference_at(index)](Pixels pixels) FATHOM_LAMBDA {
      const C d = pixels.offset();
      const C z = reference + d;
      const Mask due = is_below(z, splat(kRebaseRatio), d);
      return may_escape ? either(due, norm(to_narrow(z)) > splat(bailout * bailout)) : due;
    };
  }

  HWY_INLINE static auto is_beyond(HdrFloat radius) {
    return [=](Pixels pixels) FATHOM_LAMBDA { return hn::Not(is_below(pixels.offset(), radius)); };
  }

 private:
  using C = typename Pixels::Number;

  HWY_INLINE C reference_at(std::int64_t index) const {
    if constexpr (Pixels::kWide) {
      return broadcast<C>(course_.orbit->z[index].value());
    } else {
      return splat(course_.orbit->z.points[index]);
    }
  }

  const Job& job_;
  const Course& course_;
  Source<Pixels> source_;
};

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
