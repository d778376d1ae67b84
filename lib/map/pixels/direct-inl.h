// One step of z itself, with all the reasons that a pixel has to stop.
#if defined(FATHOM_MAP_DIRECT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_MAP_DIRECT_INL_H
#undef FATHOM_MAP_DIRECT_INL_H
#else
#define FATHOM_MAP_DIRECT_INL_H
#endif

#include "map/pixels/cycle.h"
#include "map/pixels/state-inl.h"
#include "map/reference/convergence.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE::map_lanes {

/// The square of maps::unrest.
template <bool kJacobian>
HWY_INLINE Vec squared_unrest(Narrow motion, const Rates<Narrow>& rates) {
  Vec gain = norm(rates.along_x);
  if (kJacobian) {
    const Vec other = norm(rates.along_y);
    const Vec mixed = hn::MulAdd(rates.along_x.re, rates.along_y.re, rates.along_x.im * rates.along_y.im);
    gain = (gain + other + hn::Sqrt(norm(Narrow{gain - other, mixed + mixed}))) * splat(0.5);
  }
  const Vec margin = (splat(1) - gain) * (splat(1) - gain);
  const Vec most = splat(maps::kRestless * maps::kRestless);
  return choose(gain < splat(1), hn::Min(norm(motion) / (margin * margin), most), most);
}

template <bool kJacobian>
bool step_directly(const maps::Pass& pass, const maps::Call& call, const maps::DirectRules& given,
                   Batch& after, Batch::Marks& marks) {
  // Below this share of z, a slope has too few bits to spare for a pass by a critical point.
  constexpr double kFragileSlope = 0x1p-30;
  constexpr double kLargest = 0x1p500;

  const maps::DirectRules rules = given;
  const bool stripes = pass.layout.stripes;
  double* const pixels = pass.batch.at(0);
  const std::size_t size = pass.batch.size();
  bool any = false;
  interpret<Narrow>(
      pass.batch, call, [&](std::size_t index, Narrow z, const Rates<Narrow>& rates) FATHOM_LAMBDA {
        const Fields fields{pixels + index};
        const Narrow before = fields.complex(maps::kOffset);
        State<Narrow> state = moved<kJacobian>(fields, z, rates, splat(Complex{-0.0, -0.0}));
        const Vec noise = max_norm(state.noise);
        const Vec slope =
            kJacobian ? hn::Max(max_norm(state.slope), max_norm(state.second_slope)) : max_norm(state.slope);
        const Vec scale = hn::Max(max_norm(z), max_norm(before));
        const Vec bearable = slope * splat(maps::kNoisePerSlope);
        const Mask noisy = scale * splat(maps::kNoisePerOffset) < noise;
        const Mask none = hn::FirstN(kTag, 0);

        const Mask lost = both(noisy, bearable < noise);
        const Mask escaped = splat(rules.escape_radius * rules.escape_radius) < norm(z);
        const Mask overflowed = hn::Not(hn::Abs(z.re) + hn::Abs(z.im) + noise + slope < splat(kLargest));
        const Vec unrest = rules.converges
                               ? squared_unrest<kJacobian>({z.re - before.re, z.im - before.im}, rates)
                               : splat(1);
        const Mask converged = unrest < splat(maps::kConverged * maps::kConverged);
        Mask closed = none;
        if (rules.closes) {
          const Narrow saved = fields.complex(maps::kSaved);
          const Vec gap = max_norm(Narrow{z.re - saved.re, z.im - saved.im});
          // Much less than has_cycled allows of the offset, or chaotic orbits would keep stopping.
          const Vec settled =
              hn::Min(slope * splat(maps::kSettledPixels), scale * splat(maps::kSettledShare / 64));
          closed = hn::AndNot(
              noisy, gap < hn::MulAdd(noise, splat(maps::kClosedShare), settled + splat(maps::kClosedGap)));
        }
        Mask near = none;
        const Mask fragile = slope < scale * splat(kFragileSlope);
        if (!hn::AllFalse(kTag, fragile)) {
          for (const maps::DirectRules::Disc& disc : rules.anchors) {
            near = either(near, both(fragile, norm(before + splat(disc.centre * -1)) <
                                                  splat(disc.radius * disc.radius)));
          }
        }
        Vec stripe = stripes ? with_stripe(fields.real(maps::kStripe), before) : splat(0);
        Vec kept_unrest = unrest;

        const Mask stops =
            both(either(either(either(lost, escaped), either(overflowed, converged)), either(closed, near)),
                 hn::FirstN(kTag, std::min(size - index, kLanes)));
        if (!hn::AllFalse(kTag, stops)) {
          any = true;
          mark(marks, index, stops);
          Vec reason = splat(0);
          const std::array reasons{closed, converged, escaped, lost, overflowed, near};
          for (std::size_t k = 1; k < reasons.size(); ++k)
            reason = choose(reasons[k], splat(static_cast<double>(k)), reason);
          const Fields next{after.at(index)};
          next.set(maps::kStop, reason);
          next.set(maps::kUnrest, unrest);
          store_mantissas<kJacobian>(next, state);
          if (stripes) next.set(maps::kStripe, stripe);
          const auto kept = [&](int which, Narrow value)
                                FATHOM_LAMBDA { return choose(stops, fields.complex(which), value); };
          state = {kept(maps::kOffset, z), kept(maps::kNoise, state.noise), kept(maps::kSlope, state.slope),
                   kJacobian ? kept(maps::kSecondSlope, state.second_slope) : z};
          if (stripes) stripe = choose(stops, fields.real(maps::kStripe), stripe);
          kept_unrest = choose(stops, fields.real(maps::kUnrest), unrest);
        }
        store_mantissas<kJacobian>(fields, state);
        if (stripes) fields.set(maps::kStripe, stripe);
        if (rules.converges) fields.set(maps::kUnrest, kept_unrest);
      });
  return any;
}

}  // namespace fathom::HWY_NAMESPACE::map_lanes
HWY_AFTER_NAMESPACE();

#endif
