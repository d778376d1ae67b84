// Direct iteration of z in doubles, for pixels that have moved so far apart that they need no reference.
#if defined(FATHOM_KERNEL_DIRECT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_DIRECT_INL_H
#undef FATHOM_KERNEL_DIRECT_INL_H
#else
#define FATHOM_KERNEL_DIRECT_INL_H
#endif

#include "kernel/stage-inl.h"
#include "kernel/step-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

/// Iterates pixels in runs of steps that stay in registers, until each escapes or needs another stage.
template <Family kFamily>
class Direct {
 public:
  using Pixels = Slot<kFamily, Narrow>;

  /// The pixels are about to take step `phase` of the formula. They end in the batch `stopped`.
  Direct(Job& job, int phase, Batch& stopped) : job_(job), stage_(job), stopped_(stopped) {
    const Formula& formula = job.scene.formula;
    while (length_ < 12) length_ += formula.phases();
    for (int k = 0; k < length_; ++k) steps_[k] = formula.step(phase + k);
  }

  /// Whether the next step leaves the derivative large enough, with a margin against coming straight back.
  HWY_INLINE static Mask admits(Pixels pixels, const Step& step, const Thresholds& thresholds) {
    const Narrow z = pixels.offset();
    const Vec gain = norm(raise(z, step.power - 1)) * splat(step.power * step.power);
    const Mask too_fine = squared_size(pixels.derivative()) * gain < splat(4 * thresholds.direct_derivative);
    return hn::Not(either(too_fine, is_below(z, thresholds.direct_floor)));
  }

  void run(Batch& batch) {
    // Many pixels escape at once. The rest go unwatched, and take again, watched, the run that stops them.
    pass<true>(batch, stopped_);
    const Workspace::Lease stopping(job_.workspace);
    while (!batch.empty()) {
      while (!batch.empty()) pass<false>(batch, *stopping);
      pass<true>(*stopping, stopped_);
      stage_.merge(*stopping, batch);
    }
  }

 private:
  // A step waits on the one before it, so vectors are interleaved.
  static constexpr std::size_t kInFlight = 2;
  static constexpr int kMaxLength = 128;
  using Derivative = typename Pixels::Derivative;

  struct State {
    Narrow c;
    Narrow z;
    Derivative r;
    Vec stripe;
  };

  /// The constants of a pass, as locals that stores to the batch cannot alias.
  struct Bounds {
    Vec escape;
    Vec limit;
    Vec derivative;
    Vec contraction;
  };

  HWY_INLINE static Vec squared_size(const Derivative& r) {
    return Pixels::kColumns == 1 ? norm(r.front()) : norm(r.front()) + norm(r.back());
  }

  template <bool kWatched>
  void pass(Batch& batch, Batch& leavers) {
    stage_.account(job_.work.steps, batch.size() * length_);
    const Bounds bounds{
        splat(job_.scene.bailout * job_.scene.bailout), splat(static_cast<double>(job_.effort.limit)),
        splat(job_.thresholds.direct_derivative), splat(to_double(job_.thresholds.contraction))};
    Batch::Marks marks;
    std::fill_n(marks.begin(), batch.size() / 64 + 1, 0);
    for (std::size_t at = 0; at < batch.size(); at += kInFlight * kLanes) {
      const auto stopped = kWatched ? watched_run(batch.at(at), bounds) : unwatched_run(batch.at(at), bounds);
      FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
        const std::size_t lane = at + k * kLanes;
        marks[lane / 64] |= bits_of(stopped[k]) << (lane % 64);
      }
    }
    stage_.give(batch, marks, leavers);
  }

  /// Takes a whole run, or for a pixel that anything happens to, none of it.
  HWY_INLINE std::array<Mask, kInFlight> unwatched_run(double* at, const Bounds& bounds) const {
    std::array<State, kInFlight> states;
    std::array<Vec, kInFlight> gains;
    std::array<Vec, kInFlight> least_gains;
    FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
      states[k] = load(Pixels(at + k * kLanes));
      gains[k] = least_gains[k] = splat(1);
    }
    for (int n = 0; n < length_; ++n) {
      FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
        gains[k] = gains[k] * advance(steps_[n], states[k]);
        least_gains[k] = hn::Min(least_gains[k], gains[k]);
      }
    }
    std::array<Mask, kInFlight> stopped;
    FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
      const Pixels pixels(at + k * kLanes);
      const State before = load(pixels);
      const Vec count = pixels.count() + splat(length_);
      const Mask shrunk = either(squared_size(before.r) * least_gains[k] < bounds.derivative,
                                 pixels.gain() * least_gains[k] < bounds.contraction);
      stopped[k] = either(shrunk, hn::Not(both(norm(states[k].z) <= bounds.escape, count < bounds.limit)));
      store(pixels, choose_state(stopped[k], before, states[k]));
      pixels.set_gain(choose(stopped[k], pixels.gain(), pixels.gain() * gains[k]));
      pixels.set(Pixels::kCount, choose(stopped[k], pixels.count(), count));
    }
    return stopped;
  }

  /// Takes a run, in which each pixel stops at the very step where something happens to it.
  HWY_INLINE std::array<Mask, kInFlight> watched_run(double* at, const Bounds& bounds) const {
    std::array<State, kInFlight> states;
    std::array<Vec, kInFlight> gains;
    std::array<Vec, kInFlight> counts;
    std::array<Mask, kInFlight> stopped;
    FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
      const Pixels pixels(at + k * kLanes);
      states[k] = load(pixels);
      gains[k] = pixels.gain();
      counts[k] = pixels.count();
      stopped[k] = hn::FirstN(kTag, 0);
    }
    for (int n = 0; n < length_; ++n) {
      FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
        State next = states[k];
        const Vec gain = advance(steps_[n], next);
        stopped[k] = either(stopped[k], squared_size(states[k].r) * gain < bounds.derivative);
        states[k] = choose_state(stopped[k], states[k], next);
        gains[k] = choose(stopped[k], gains[k], gains[k] * gain);
        counts[k] = choose(stopped[k], counts[k], counts[k] + splat(1));
        const Mask goes_on = both(norm(states[k].z) <= bounds.escape, counts[k] < bounds.limit);
        stopped[k] = either(either(stopped[k], gains[k] < bounds.contraction), hn::Not(goes_on));
      }
    }
    FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
      const Pixels pixels(at + k * kLanes);
      store(pixels, states[k]);
      pixels.set_gain(choose(gains[k] < bounds.contraction, splat(-1), gains[k]));
      pixels.set(Pixels::kCount, counts[k]);
    }
    return stopped;
  }

  HWY_INLINE Vec advance(const Step& step, State& state) const {
    if (stripes_) state.stripe = add_stripe(state.stripe, state.z);
    return iterate(step, source_, state.c, state.z, state.r);
  }

  HWY_INLINE State load(Pixels pixels) const {
    return {centre_ + source_(pixels.u()), pixels.offset(), pixels.derivative(),
            stripes_ ? pixels.stripe() : splat(0)};
  }

  HWY_INLINE void store(Pixels pixels, const State& state) const {
    pixels.set_offset(state.z);
    pixels.set_derivative(state.r);
    if (stripes_) pixels.set(Pixels::kStripe, state.stripe);
  }

  HWY_INLINE static State choose_state(Mask mask, const State& yes, const State& no) {
    State state{no.c, choose(mask, yes.z, no.z), no.r, choose(mask, yes.stripe, no.stripe)};
    FATHOM_UNROLL for (int k = 0; k < Pixels::kColumns; ++k) state.r[k] = choose(mask, yes.r[k], no.r[k]);
    return state;
  }

  Job& job_;
  Stage<kFamily, Narrow> stage_;
  Batch& stopped_;
  const bool stripes_ = job_.scene.extras.stripe;
  const Narrow centre_ = splat(job_.scene.c);
  const Source<kFamily, Narrow> source_{job_.scene.source};
  int length_ = 0;  // A multiple of the formula's, so that the pixels keep their phase.
  std::array<Step, kMaxLength> steps_;
};

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
