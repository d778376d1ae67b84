#include "map/pixels/lanes.h"

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "map/pixels/lanes.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h.
#include "map/pixels/direct-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {
namespace map_lanes {

template <bool kJacobian, class C>
State<C> load(Fields fields) {
  return {fields.scaled<C>(maps::kOffset), fields.scaled<C>(maps::kNoise), fields.scaled<C>(maps::kSlope),
          fields.scaled<C>(kJacobian ? maps::kSecondSlope : maps::kSlope)};
}

template <bool kJacobian, class C>
struct Measure {
  static maps::Extent run(const maps::Pass& pass) {
    Recorder<kJacobian, C> recorder;
    for (std::size_t index = 0; index < pass.batch.size(); index += kLanes) {
      const Fields fields{pass.batch.at(index)};
      recorder.store(fields, load<kJacobian, C>(fields), pass.batch.size() - index);
    }
    return recorder.extent();
  }
};

template <bool kJacobian, class C>
struct TakeStep {
  static maps::Extent run(const maps::Pass& pass, const maps::Call& call, const maps::Row& row) {
    Recorder<kJacobian, C> recorder;
    const C least_noise = broadcast<C>({pass.least_noise, 0});
    double* const pixels = pass.batch.at(0);
    const std::size_t size = pass.batch.size();
    for (std::size_t index = 0; pass.layout.stripes && index < size; index += kLanes) {
      const Fields fields{pixels + index};
      fields.set(maps::kStripe, with_stripe(fields.real(maps::kStripe),
                                            to_narrow(fields.scaled<C>(maps::kOffset)) + splat(row.z)));
    }
    const bool blurred = row.blur > 0.5 * kZeroExponent;
    const C blur = broadcast<C>({maps::from_level(row.blur), 0});
    interpret<C>(pass.batch, call, [&](std::size_t index, C offset, const Rates<C>& rates) FATHOM_LAMBDA {
      const Fields fields{pixels + index};
      C noise = least_noise;
      if (blurred) {
        // The slope counts too, for the pixel whose offset is 0.
        const C gross =
            unsigned_parts(fields.scaled<C>(maps::kOffset)) + unsigned_parts(fields.scaled<C>(maps::kSlope));
        noise = scale_add(gross, blur, noise);
      }
      recorder.store(fields, moved<kJacobian>(fields, offset, rates, noise), size - index);
    });
    return recorder.extent();
  }
};

template <bool kJacobian, class C>
struct TakeJump {
  static maps::Extent run(const maps::Pass& pass, const maps::ScaledJump& jump) {
    Recorder<kJacobian, C> recorder;
    const C least_noise = broadcast<C>({pass.least_noise, 0});
    const C a = broadcast<C>(jump.a.x);
    const C b = broadcast<C>(jump.b.x);
    // The other columns of matrices, or else the terms of second order.
    const C q = broadcast<C>(kJacobian ? jump.a.y : jump.q);
    const C p = broadcast<C>(kJacobian ? jump.b.y : jump.p);
    const C s = broadcast<C>(kJacobian ? jump.source.x : jump.s);
    const C second_source = broadcast<C>(jump.source.y);
    double* const pixels = pass.batch.at(0);
    const std::size_t size = pass.batch.size();
    for (std::size_t index = 0; index < size; index += kLanes) {
      const Fields fields{pixels + index};
      const C d = fields.scaled<C>(maps::kOffset);
      const C u = fields.place<C>();
      if constexpr (kJacobian) {
        const C offset = apply_matrix(a, q, d) + apply_matrix(b, p, u);
        recorder.store(fields, moved<true>(fields, offset, {a, q, s, second_source}, least_noise),
                       size - index);
      } else {
        const C bent = q * d;
        const C by_d = mul_add(p, u, a) + bent;
        const C by_u = mul_add(s, u, b);
        const C source = mul_add(p, d, mul_add(s, u, by_u));
        recorder.store(
            fields,
            moved<false>(fields, mul_add(by_d, d, by_u * u), {by_d + bent, a, source, a}, least_noise),
            size - index);
      }
    }
    return recorder.extent();
  }
};

template <template <bool, class> class Action, class... Arguments>
maps::Extent dispatch(const maps::Pass& pass, Arguments... arguments) {
  if (pass.layout.jacobian) {
    return pass.wide ? Action<true, Wide>::run(pass, arguments...)
                     : Action<true, Narrow>::run(pass, arguments...);
  }
  return pass.wide ? Action<false, Wide>::run(pass, arguments...)
                   : Action<false, Narrow>::run(pass, arguments...);
}

void narrow(const maps::Pass& pass) {
  for (std::size_t index = 0; index < pass.batch.size(); index += kLanes) {
    const Fields fields{pass.batch.at(index)};
    const Vec factor = exp2_clamped(fields.real(maps::kExponent));
    for (int which = maps::kOffset; which < (pass.layout.jacobian ? maps::kStripe : maps::kSecondSlope);
         ++which) {
      fields.set(which, fields.real(which) * factor);
    }
    fields.set(maps::kExponent, splat(0));
  }
}

std::size_t mark_beyond(const maps::Pass& pass, double level, Batch::Marks& marks) {
  const Vec bound = splat(pass.wide ? level : to_double(maps::from_level(level)));
  std::size_t marked = 0;
  marks.fill(0);
  for (std::size_t index = 0; index < pass.batch.size(); index += kLanes) {
    const Fields fields{pass.batch.at(index)};
    const Vec size =
        pass.wide ? rank(fields.scaled<Wide>(maps::kOffset)) : rank(fields.complex(maps::kOffset));
    const Mask beyond =
        hn::AndNot(size < bound, hn::FirstN(kTag, std::min(pass.batch.size() - index, kLanes)));
    mark(marks, index, beyond);
    marked += hn::CountTrue(kTag, beyond);
  }
  return marked;
}

bool step_any_directly(const maps::Pass& pass, const maps::Call& call, const maps::DirectRules& rules,
                       Batch& after, Batch::Marks& marks) {
  marks.fill(0);
  return pass.layout.jacobian ? step_directly<true>(pass, call, rules, after, marks)
                              : step_directly<false>(pass, call, rules, after, marks);
}

constexpr maps::Lanes kTable{dispatch<Measure>,
                             narrow,
                             mark_beyond,
                             dispatch<TakeStep, const maps::Call&, const maps::Row&>,
                             dispatch<TakeJump, const maps::ScaledJump&>,
                             step_any_directly};

}  // namespace map_lanes

const maps::Lanes* map_lanes_table() { return &map_lanes::kTable; }

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fathom {

HWY_EXPORT(map_lanes_table);

const maps::Lanes& maps::lanes() { return *HWY_DYNAMIC_DISPATCH(map_lanes_table)(); }

}  // namespace fathom
#endif
