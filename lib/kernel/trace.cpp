// The life of a tile's pixels: from their opening, through whichever stage suits each after every
// rebase, to their samples.
#include "kernel/trace.h"

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/trace.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h.
#include "kernel/direct-inl.h"
#include "kernel/finish-inl.h"
#include "kernel/sweep-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {
namespace {

template <Family kFamily>
class Tracer {
 public:
  explicit Tracer(Job& job) : job_(job) {}

  void run(const Series* opening, std::span<const Site> sites, Samples& out) {
    start(opening, sites);
    // Pixels mostly move from small z to large, so in this order the later stages get full batches.
    while (!wide_->empty() || !narrow_->empty() || !direct_->empty()) {
      if (!wide_->empty()) {
        advance_wide();
      } else if (!narrow_->empty()) {
        advance_narrow();
      } else {
        by_phase(narrow_stage_, *direct_,
                 [&](int phase, Batch& batch) { Direct<kFamily>(job_, phase, *narrow_).run(batch); });
      }
    }
    write_samples<kFamily>(job_, *finished_, out);
  }

 private:
  using NarrowPixels = Slot<kFamily, Narrow>;
  using WidePixels = Slot<kFamily, Wide>;
  using Lease = Workspace::Lease;

  void start(const Series* opening, std::span<const Site> sites) {
    const Lease batch(job_.workspace);
    batch->resize(sites.size());
    for (std::size_t pixel = 0; pixel < sites.size(); ++pixel) {
      double* const at = batch->at(pixel);
      at[NarrowPixels::kU * Batch::kStride] = sites[pixel].u.re;
      at[(NarrowPixels::kU + 1) * Batch::kStride] = sites[pixel].u.im;
      at[NarrowPixels::kIndex * Batch::kStride] =
          static_cast<double>(static_cast<std::int64_t>(sites[pixel].index));
    }
    const HdrFloat spacing = opening != nullptr ? opening->spacing() : scene_.spacing;
    if (spacing < job_.thresholds.narrow_floor) {
      start_as<Wide>(opening, *batch, *wide_);
    } else {
      start_as<Narrow>(opening, *batch, *narrow_);
    }
  }

  template <class C>
  void start_as(const Series* opening, Batch& batch, Batch& rebased) {
    using Pixels = Slot<kFamily, C>;
    const HdrFloat gain = opening != nullptr ? opening->gain : 1;
    const double count = opening != nullptr ? static_cast<double>(opening->count) : 0;
    const C x = broadcast<C>(scene_.to_plane.x);
    const C y = broadcast<C>(scene_.to_plane.y);
    for_each_slot<Pixels>(batch, [&](Pixels pixels) HWY_ATTR {
      pixels.set(Pixels::kCount, splat(count));
      if (Pixels::kWide || scene_.extras.stripe) pixels.set(Pixels::kStripe, splat(0.5));
      if constexpr (Pixels::kWide) {
        pixels.set_gain({splat(gain.mantissa), splat(static_cast<double>(gain.exponent))});
      } else {
        pixels.set_gain(splat(to_double(gain)));
      }
      if constexpr (kFamily == Family::kFolded) {
        pixels.set_derivative({x, y});
      } else if (opening != nullptr) {
        return evaluate(*opening, pixels);
      } else {
        pixels.set_derivative({x});
      }
      pixels.set_offset(apply_matrix(x, y, pixels.u()));
    });
    if (opening == nullptr) {
      Sweep<kFamily, C>(job_, scene_.first_course(), rebased).resume(scene_.first_index(), batch);
    } else if (opening->index == 0 && opening->course->orbit->critical) {
      Stage<kFamily, C>(job_).merge(batch, rebased);
    } else {
      Sweep<kFamily, C>(job_, *opening->course, rebased).resume(opening->index, batch);
    }
  }

  /// Horner's rule, for the offset and its derivative.
  template <class C>
  HWY_INLINE static void evaluate(const Series& series, Slot<kFamily, C> pixels) {
    const Vec per_pixel = splat(1 / series.disc.radius);
    const Narrow v = (pixels.u() + splat(series.disc.centre * -1)) * per_pixel;
    Narrow slope = splat(series.offset.terms.back());
    Narrow value = slope;
    FATHOM_UNROLL for (int order = Polynomial::kOrder - 1; order >= 0; --order) {
      value = mul_add(value, v, splat(series.offset.terms[order]));
      if (order > 0) slope = mul_add(slope, v, value);
    }
    const auto scaled = [&](Narrow mantissa) HWY_ATTR -> C {
      if constexpr (Slot<kFamily, C>::kWide) {
        return {mantissa, splat(static_cast<double>(series.offset.exponent))};
      } else {
        return mantissa * splat(exp2i(series.offset.exponent));
      }
    };
    pixels.set_offset(scaled(value));
    pixels.set_derivative({scaled(slope * per_pixel)});
  }

  void advance_wide() {
    const Lease batch(job_.workspace);
    const Lease leaving(job_.workspace);
    wide_stage_.merge(*wide_, *batch);
    const HdrFloat floor = job_.thresholds.narrow_floor;
    wide_stage_.sift(*batch, *leaving, [&](WidePixels pixels) HWY_ATTR {
      const auto r = pixels.derivative();
      const Mask fine = both(is_below(r.front(), floor * 0x1p-40), is_below(r.back(), floor * 0x1p-40));
      return either(is_finished(pixels, scene_.bailout, job_.effort.limit),
                    hn::Not(either(fine, is_below(pixels.offset(), floor))));
    });
    to_doubles(*leaving);
    narrow_stage_.merge(*leaving, *narrow_);
    by_phase(wide_stage_, *batch, [&](int phase, Batch& part) {
      Sweep<kFamily, Wide>(job_, scene_.courses[phase], *wide_).run(part);
    });
  }

  void advance_narrow() {
    const Lease batch(job_.workspace);
    narrow_stage_.merge(*narrow_, *batch);
    narrow_stage_.sift(*batch, *finished_,
                       [bailout = scene_.bailout, limit = job_.effort.limit](NarrowPixels pixels)
                           HWY_ATTR { return is_finished(pixels, bailout, limit); });
    const Thresholds thresholds = job_.thresholds;
    if (thresholds.narrow_floor.mantissa != 0) {
      const Lease tiny(job_.workspace);
      narrow_stage_.sift(*batch, *tiny, [&](NarrowPixels pixels) HWY_ATTR {
        return is_below(pixels.offset(), thresholds.narrow_floor);
      });
      to_exponents(*tiny);
      wide_stage_.merge(*tiny, *wide_);
    }
    by_phase(narrow_stage_, *batch, [&](int phase, Batch& part) HWY_ATTR {
      const Step step = scene_.formula.step(phase);
      narrow_stage_.sift(part, *direct_, [&](NarrowPixels pixels) HWY_ATTR {
        return Direct<kFamily>::admits(pixels, step, thresholds);
      });
      Sweep<kFamily, Narrow>(job_, scene_.courses[phase], *narrow_).run(part);
    });
  }

  /// Calls `body` for the pixels of each phase of the formula, which leaves the batch empty.
  template <class C, class Body>
  void by_phase(Stage<kFamily, C>& stage, Batch& batch, const Body& body) {
    const int phases = scene_.formula.phases();
    for (int phase = 0; phase < phases - 1 && !batch.empty(); ++phase) {
      const Lease part(job_.workspace);
      stage.sift(batch, *part, [&](Slot<kFamily, C> pixels) HWY_ATTR {
        return phase_of(pixels.count(), phases) == splat(phase);
      });
      if (!part->empty()) body(phase, *part);
    }
    if (!batch.empty()) body(phases - 1, batch);
  }

  static void to_doubles(Batch& batch) {
    for_each_slot<double*>(batch, [](double* at) HWY_ATTR {
      const WidePixels from(at);
      const NarrowPixels to(at);
      const auto wide_r = from.derivative();
      typename NarrowPixels::Derivative r;
      // A derivative this small belongs to a finished pixel, which needs only its direction.
      FATHOM_UNROLL for (int k = 0; k < NarrowPixels::kColumns; ++k) {
        r[k] = to_narrow(Wide{wide_r[k].mantissa, hn::Max(wide_r[k].exponent, splat(-900))});
      }
      to.set_derivative(r);
      to.set_offset(to_narrow(from.offset()));
      const WideReal gain = from.gain();
      to.set_gain(choose(from.is_inside(), splat(-1),
                         gain.mantissa * exp2_at_most(hn::Min(gain.exponent, splat(1024)))));
    });
  }

  static void to_exponents(Batch& batch) {
    for_each_slot<double*>(batch, [](double* at) HWY_ATTR {
      const NarrowPixels from(at);
      const WidePixels to(at);
      const auto narrow_r = from.derivative();
      typename WidePixels::Derivative r;
      FATHOM_UNROLL for (int k = 0; k < NarrowPixels::kColumns; ++k) r[k] = {narrow_r[k], splat(0)};
      to.set_derivative(r);
      to.set_offset({from.offset(), splat(0)});
      // A gain that has overflowed must never look small again.
      const Mask finite = from.gain() < splat(0x1p1000);
      to.set_gain({choose(finite, from.gain(), splat(1)), choose(finite, splat(0), splat(0x1p46))});
    });
  }

  Job& job_;
  const Scene& scene_ = job_.scene;
  Stage<kFamily, Wide> wide_stage_{job_};
  Stage<kFamily, Narrow> narrow_stage_{job_};
  // Pixels that have just rebased, by the stage that is to look at them next.
  const Lease wide_{job_.workspace};
  const Lease narrow_{job_.workspace};
  const Lease direct_{job_.workspace};
  const Lease finished_{job_.workspace};
};

}  // namespace

void trace_any(Job& job, const Series* opening, std::span<const Site> sites, Samples& out) {
  switch (job.scene.formula.family()) {
    case Family::kQuadratic:
      return Tracer<Family::kQuadratic>(job).run(opening, sites, out);
    case Family::kConformal:
      return Tracer<Family::kConformal>(job).run(opening, sites, out);
    case Family::kFolded:
      return Tracer<Family::kFolded>(job).run(opening, sites, out);
  }
}

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/flush_subnormals.h"

namespace fathom {

HWY_EXPORT(trace_any);

void trace_sites(Job& job, const Series* opening, std::span<const Site> sites, Samples& out) {
  [[maybe_unused]] const FlushSubnormals flush;
  HWY_DYNAMIC_DISPATCH(trace_any)(job, opening, sites, out);
}

}  // namespace fathom
#endif
