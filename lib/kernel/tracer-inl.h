// The life of a tile's pixels: from their opening, through whichever stage suits each after every
// rebase, to their samples.
#if defined(FATHOM_KERNEL_TRACER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_TRACER_INL_H
#undef FATHOM_KERNEL_TRACER_INL_H
#else
#define FATHOM_KERNEL_TRACER_INL_H
#endif

#include <vector>

#include "formula/contraction.h"
#include "kernel/direct-inl.h"
#include "kernel/finish-inl.h"
#include "kernel/start-inl.h"
#include "kernel/sweep-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

/// C is the number type of near pixels.
template <Family kFamily, class C>
class Tracer {
 public:
  Tracer(Job& job, std::span<const Site> sites) : job_(job), sites_(sites) {}

  void run(const Series* opening, Samples& out) {
    // No dip can do more to the pixels' spacing than raise it to the formula's power.
    const HdrFloat spacing = std::min(opening != nullptr ? opening->spacing() : scene_.spacing, HdrFloat(1));
    if (has_far_stage_ && power(spacing, scene_.formula.max_power()) > job_.thresholds.far_floor) {
      start<Far>(opening, *far_);
    } else {
      start<Near>(opening, *near_);
    }
    // Pixels mostly move from one stage to the next, so in this order the later ones get full batches.
    while (!near_->empty() || !far_->empty() || !direct_->empty()) {
      if (!near_->empty()) {
        advance<Near>(*near_);
      } else if (!far_->empty()) {
        advance<Far>(*far_);
      } else if (has_far_stage_) {
        iterate_directly<Far>(*far_);
      } else if constexpr (!Near::kWide) {
        iterate_directly<Near>(*near_);
      }
    }
    write_samples<kFamily>(job_, sites_, *finished_, out);
  }

 private:
  using Near = Slot<kFamily, C, true>;
  using Far = Slot<kFamily, Narrow, false>;
  using Lease = Workspace::Lease;

  template <class Pixels>
  void start(const Series* opening, Batch& rebased) {
    const Lease batch(job_.workspace);
    place_pixels<Pixels>(scene_, opening, sites_, *batch);
    const Course& course = opening != nullptr ? *opening->course : scene_.first_course();
    const std::int64_t index = opening != nullptr ? opening->index : scene_.first_index();
    if (index == 0 && course.orbit->critical) return Stage<Pixels>(job_).merge(*batch, rebased);
    Sweep<Pixels>(job_, course, rebased).resume(index, *batch);
  }

  /// Sends rebased pixels to where they belong, and takes those that stay along the orbit once.
  template <class Pixels>
  void advance(Batch& rebased) {
    Stage<Pixels> stage(job_);
    by_phase<Pixels>(rebased, [&](int phase, Batch& batch) HWY_ATTR {
      const Triage<Pixels> triage(job_, scene_.formula.step(phase).power);
      const Lease leaving(job_.workspace);
      if (Pixels::kNear && scene_.formula.phases() > 1) reprieve(batch);
      stage.sift(batch, *leaving, [&](Pixels pixels) FATHOM_LAMBDA { return triage.is_finished(pixels); });
      if (Pixels::kNear) make_far<Near, Far>(*leaving);
      Stage<Far>(job_).merge(*leaving, *finished_);
      if (has_far_stage_) {
        stage.sift(batch, *leaving,
                   [&](Pixels pixels) FATHOM_LAMBDA { return triage.changes_sides(pixels); });
        if (!leaving->empty()) change_sides<Pixels>(*leaving);
      }
      if (Pixels::kNear != has_far_stage_) {
        stage.sift(batch, *direct_, [&](Pixels pixels) FATHOM_LAMBDA { return triage.goes_direct(pixels); });
      }
      Sweep<Pixels>(job_, scene_.courses[phase], rebased).run(batch);
    });
  }

  /// Takes back the mark of the inside from pixels of a hybrid until they have earned it often enough.
  void reprieve(Batch& batch) {
    strikes_.resize(sites_.size());
    for (std::size_t pixel = 0; pixel < batch.size(); ++pixel) {
      const auto field = [at = batch.at(pixel)](int which) -> double& { return at[which * Batch::kStride]; };
      if (!(field(Near::kGain) < 0)) continue;
      Strikes& strikes = strikes_[static_cast<std::size_t>(field(Near::kSite))];
      if (strikes.add(static_cast<std::int64_t>(field(Near::kCount)), scene_.formula)) continue;
      field(Near::kGain) = 1;
      if (Near::kWide) field(Near::kGainExponent) = 0;
    }
  }

  template <class Pixels>
  void change_sides(Batch& batch) {
    if constexpr (Pixels::kNear) {
      make_far<Near, Far>(batch);
      Stage<Far>(job_).merge(batch, *far_);
    } else {
      make_near<Near, Far>(scene_, sites_, batch);
      Stage<Near>(job_).merge(batch, *near_);
    }
  }

  template <class Pixels>
  void iterate_directly(Batch& stopped) {
    // A hybrid's derivative can shrink for many steps on end while z does not. The pixels that come back
    // from here, and no others are left, then need jumps as exact as a double.
    if (scene_.formula.phases() > 1)
      job_.epsilon = std::min(job_.epsilon, kFamily == Family::kFolded ? 0x1p-50 : 0x1p-25);
    by_phase<Pixels>(
        *direct_, [&](int phase, Batch& batch) HWY_ATTR { Direct<Pixels>(job_, phase, stopped).run(batch); });
  }

  /// Empties a batch, and calls `body` with its pixels for each phase of the formula.
  template <class Pixels, class Body>
  void by_phase(Batch& from, const Body& body) {
    Stage<Pixels> stage(job_);
    const Lease rest(job_.workspace);
    stage.merge(from, *rest);
    const int phases = scene_.formula.phases();
    for (int phase = 0; !rest->empty(); ++phase) {
      const Lease part(job_.workspace);
      if (phase == phases - 1) {
        stage.merge(*rest, *part);
      } else {
        stage.sift(*rest, *part, [&](Pixels pixels) FATHOM_LAMBDA {
          return phase_of(pixels.count(), phases) == splat(phase);
        });
      }
      if (!part->empty()) body(phase, *part);
    }
  }

  Job& job_;
  const std::span<const Site> sites_;
  const Scene& scene_ = job_.scene;
  const bool has_far_stage_ = job_.thresholds.has_far_stage;
  std::vector<Strikes> strikes_;  // By site.
  // Pixels that have just rebased, by the stage that is to look at them next.
  const Lease near_{job_.workspace};
  const Lease far_{job_.workspace};
  const Lease direct_{job_.workspace};
  const Lease finished_{job_.workspace};
};

template <Family kFamily>
void trace_family(Job& job, const Series* opening, std::span<const Site> sites, Samples& out) {
  if (job.thresholds.wide) return Tracer<kFamily, Wide>(job, sites).run(opening, out);
  Tracer<kFamily, Narrow>(job, sites).run(opening, out);
}

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
