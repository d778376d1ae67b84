// Direct iteration of z in doubles, for pixels that have moved so far apart that they need no reference.
#if defined(FATHOM_KERNEL_DIRECT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_DIRECT_INL_H
#undef FATHOM_KERNEL_DIRECT_INL_H
#else
#define FATHOM_KERNEL_DIRECT_INL_H
#endif

#include "base/limits.h"
#include "kernel/stage-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

/// Iterates pixels in runs of steps that stay in registers, until each escapes or needs another stage.
template <class Pixels>
class Direct {
 public:
  /// The pixels are about to take step `phase` of the formula. They end in the batch `stopped`.
  Direct(Job& job, int phase, Batch& stopped) : job_(job), stage_(job), stopped_(stopped) {
    const Formula& formula = job.scene.formula;
    while (length_ < kLeastLength) length_ += formula.phases();
    for (int k = 0; k < length_; ++k) steps_[k] = formula.step(phase + k);
  }

  void run(Batch& batch) {
    // Pixels go unwatched, and then take again, watched, the run that stops them.
    const Workspace::Lease stopping(job_.workspace);
    while (!batch.empty()) {
      while (!batch.empty()) pass<false>(batch, *stopping);
      pass<true>(*stopping, stopped_);
      stage_.merge(*stopping, batch);
    }
  }

 private:
  // A step waits on the one before it, so vectors are interleaved, as far as the registers go.
  static constexpr std::size_t kInFlight = kLanes >= 8 && Pixels::kFamily == Family::kQuadratic ? 3 : 2;
  static constexpr int kLeastLength = 8;
  static constexpr std::size_t kMaxLength = kLeastLength + limits::kFormulaSteps;
  using Masks = std::array<Mask, kInFlight>;

  struct State {
    Narrow z;
    typename Pixels::Derivative r;
    Vec gain;
    Vec stripe;
  };

  template <bool kWatched>
  HWY_NOINLINE void pass(Batch& batch, Batch& leavers) {
    stage_.account(job_.work.steps, batch.size() * length_);
    Batch::Marks marks;
    std::fill_n(marks.begin(), batch.size() / 64 + 2, 0);
    const auto run_all = [&](auto stripes) FATHOM_LAMBDA {
      for (std::size_t at = 0; at < batch.size(); at += kInFlight * kLanes) {
        const Masks stopped =
            kWatched ? watched_run(batch.at(at), stripes) : unwatched_run(batch.at(at), stripes);
        FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
          const std::size_t lane = at + k * kLanes;
          marks[lane / 64] |= bits_of(stopped[k]) << (lane % 64);
        }
      }
    };
    job_.scene.extras.stripe ? run_all(std::true_type()) : run_all(std::false_type());
    stage_.give(batch, marks, count_marks(marks, batch.size()), leavers);
  }

  /// Takes a whole run, or for a pixel that anything happens to, none of it.
  HWY_INLINE Masks unwatched_run(double* at, bool stripes) const {
    std::array<State, kInFlight> states;
    std::array<Narrow, kInFlight> c;
    std::array<Vec, kInFlight> least;  // The derivative of a far pixel; the gain of a near one.
    FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
      const Pixels pixels(at + k * kLanes);
      states[k] = load(pixels, stripes);
      c[k] = source_.added_to(centre_, pixels);
      least[k] = Pixels::kNear ? states[k].gain : size_of_derivative(states[k]);
    }
    for (int n = 0; n < length_; ++n) {
      FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
        states[k] = advanced(steps_[n], states[k], c[k], stripes);
        least[k] = hn::Min(least[k], Pixels::kNear ? states[k].gain : size_of_derivative(states[k]));
      }
    }
    Masks stopped;
    FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
      const Pixels pixels(at + k * kLanes);
      const State before = load(pixels, stripes);
      const Vec count = pixels.count() + splat(length_);
      Mask shrunk = least[k] < least_derivative_;
      if constexpr (Pixels::kNear) {
        // The derivative shrinks no faster than the gain.
        const Vec size = size_of_derivative(before);
        shrunk = either(least[k] < contraction_,
                        size * size * least[k] < least_derivative_ * least_derivative_ * before.gain);
      }
      stopped[k] = either(shrunk, has_ended(states[k], count));
      store(pixels, choose_state(stopped[k], before, states[k]), choose(stopped[k], pixels.count(), count),
            stripes);
    }
    return stopped;
  }

  /// Takes a run, in which each pixel stops at the very step where something happens to it.
  HWY_INLINE Masks watched_run(double* at, bool stripes) const {
    std::array<State, kInFlight> states;
    std::array<Vec, kInFlight> counts;
    Masks stopped;
    FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
      states[k] = load(Pixels(at + k * kLanes), stripes);
      counts[k] = Pixels(at + k * kLanes).count();
      stopped[k] = hn::FirstN(kTag, 0);
    }
    for (int n = 0; n < length_; ++n) {
      FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
        const State next =
            advanced(steps_[n], states[k], source_.added_to(centre_, Pixels(at + k * kLanes)), stripes);
        stopped[k] = either(stopped[k], size_of_derivative(next) < least_derivative_);
        states[k] = choose_state(stopped[k], states[k], next);
        counts[k] = choose(stopped[k], counts[k], counts[k] + splat(1));
        stopped[k] = either(stopped[k], has_ended(states[k], counts[k]));
        if constexpr (Pixels::kNear) stopped[k] = either(stopped[k], states[k].gain < contraction_);
      }
    }
    FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
      states[k].gain = choose(states[k].gain < contraction_, splat(-1), states[k].gain);
      store(Pixels(at + k * kLanes), states[k], counts[k], stripes);
    }
    return stopped;
  }

  HWY_INLINE State advanced(const Step& step, State state, Narrow c, bool stripes) const {
    if (stripes) state.stripe = add_stripe(state.stripe, state.z);
    const Vec gain = iterate(step, source_, c, state.z, state.r);
    if constexpr (Pixels::kNear) state.gain = state.gain * gain;
    return state;
  }

  /// Overflow counts as an escape.
  HWY_INLINE Mask has_ended(const State& state, Vec count) const {
    return hn::Not(both(norm(state.z) <= escape_, count < limit_));
  }

  HWY_INLINE static Vec size_of_derivative(const State& state) {
    return Pixels::kColumns == 1 ? max_norm(state.r[0])
                                 : hn::Max(max_norm(state.r.front()), max_norm(state.r.back()));
  }

  HWY_INLINE static State load(Pixels pixels, bool stripes) {
    return {pixels.offset(), pixels.derivative(), Pixels::kNear ? pixels.gain() : splat(0),
            stripes ? pixels.stripe() : splat(0)};
  }

  HWY_INLINE static void store(Pixels pixels, const State& state, Vec count, bool stripes) {
    pixels.set_offset(state.z);
    pixels.set_derivative(state.r);
    pixels.set(Pixels::kCount, count);
    if (Pixels::kNear) pixels.set_gain(state.gain);
    if (stripes) pixels.set(Pixels::kStripe, state.stripe);
  }

  HWY_INLINE static State choose_state(Mask mask, const State& yes, const State& no) {
    State state{choose(mask, yes.z, no.z), no.r, choose(mask, yes.gain, no.gain),
                choose(mask, yes.stripe, no.stripe)};
    FATHOM_UNROLL for (int k = 0; k < Pixels::kColumns; ++k) state.r[k] = choose(mask, yes.r[k], no.r[k]);
    return state;
  }

  Job& job_;
  Stage<Pixels> stage_;
  Batch& stopped_;
  const Source<Pixels> source_{job_.scene.source};
  const Narrow centre_ = splat(job_.scene.c);
  const Vec escape_ = splat(job_.scene.bailout * job_.scene.bailout);
  const Vec limit_ = splat(static_cast<double>(job_.effort.limit));
  const Vec least_derivative_ = splat(job_.thresholds.direct_derivative);
  const Vec contraction_ = splat(to_double(job_.thresholds.contraction));
  int length_ = 0;  // A multiple of the formula's, so that the pixels keep their phase.
  std::array<Step, kMaxLength> steps_;
};

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
