// A vector of pixels: loading, stepping and storing.
#if defined(FATHOM_MAP_STATE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_MAP_STATE_INL_H
#undef FATHOM_MAP_STATE_INL_H
#else
#define FATHOM_MAP_STATE_INL_H
#endif

#include "formula/stripe.h"
#include "map/pixels/interpreter-inl.h"
#include "map/reference/segment.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE::map_lanes {

/// The fields of a vector of pixels.
struct Fields {
  double* at;

  HWY_INLINE Vec real(int which) const { return hn::Load(kTag, at + which * Batch::kStride); }
  HWY_INLINE Narrow complex(int which) const { return {real(which), real(which + 1)}; }
  HWY_INLINE void set(int which, Vec value) const { hn::Store(value, kTag, at + which * Batch::kStride); }
  HWY_INLINE void set(int which, Narrow value) const {
    set(which, value.re);
    set(which + 1, value.im);
  }

  template <class C>
  HWY_INLINE C scaled(int which) const {
    return make<C>(complex(which), real(maps::kExponent));
  }
  template <class C>
  HWY_INLINE C place() const {
    return make<C>(complex(maps::kPlace), splat(0));
  }
};

/// See maps::Point. Without a Jacobian, the second slope is unused.
template <class C>
struct State {
  C offset;
  C noise;
  C slope;
  C second_slope;
};

/// The derivative of a move by the offset, and what it adds to the slopes.
template <class C>
struct Rates {
  C along_x;
  C along_y;
  C source;
  C second_source;
};

template <class C>
HWY_INLINE C unsigned_parts(C a) {
  return scaled_like(a, {hn::Abs(mantissa(a).re), hn::Abs(mantissa(a).im)});
}

/// The state of pixels that have moved to `offset`, which adds its own rounding to their noise.
template <bool kJacobian, class C>
HWY_INLINE State<C> moved(Fields from, C offset, const Rates<C>& rates, C least_noise) {
  const auto carried = [&](int which, C added) FATHOM_LAMBDA {
    if constexpr (kJacobian) {
      return apply_matrix(rates.along_x, rates.along_y, from.scaled<C>(which)) + added;
    } else {
      return mul_add(rates.along_x, from.scaled<C>(which), added);
    }
  };

  const C slope = carried(maps::kSlope, rates.source);
  return {offset, carried(maps::kNoise, unsigned_parts(offset) + least_noise), slope,
          kJacobian ? carried(maps::kSecondSlope, rates.second_source) : slope};
}

template <bool kJacobian>
HWY_INLINE void store_mantissas(Fields to, const State<Narrow>& state) {
  to.set(maps::kOffset, state.offset);
  to.set(maps::kNoise, state.noise);
  to.set(maps::kSlope, state.slope);
  if (kJacobian) to.set(maps::kSecondSlope, state.second_slope);
}

HWY_INLINE Vec with_stripe(Vec average, Narrow z) {
  const Narrow doubled = z * z * (splat(1) / (norm(z) + splat(0x1p-1000)));
  const Vec term = hn::MulAdd(doubled.re, doubled.im, splat(0.5));
  return hn::MulAdd(average - term, splat(kStripeDecay), term);
}

/// What offsets are compared by: the size itself, or with exponents its level.
HWY_INLINE Vec rank(Narrow a) { return max_norm(a); }
HWY_INLINE Vec rank(Wide a) { return a.exponent + (max_norm(a.mantissa) - splat(1)); }

/// Stores states, and keeps their extent.
template <bool kJacobian, class C>
class Recorder {
 public:
  HWY_INLINE Recorder() : largest_(splat(-kFar)), smallest_(splat(kFar)), faintest_(splat(kFar)) {}

  /// `left` pixels of the batch start with this vector.
  HWY_INLINE void store(Fields to, const State<C>& loose, std::size_t left) {
    const State<C> state{tidy(loose.offset), tidy(loose.noise), tidy(loose.slope), tidy(loose.second_slope)};
    const Vec size = rank(state.offset);
    Vec top = hn::Max(hn::Max(size, rank(state.noise)), rank(state.slope));
    if (kJacobian) top = hn::Max(top, rank(state.second_slope));
    if constexpr (std::is_same_v<C, Narrow>) {
      store_mantissas<kJacobian>(to, state);
    } else {
      const Vec exponent = hn::Floor(top);
      const auto aligned = [&](Wide a)
                               FATHOM_LAMBDA { return a.mantissa * exp2_clamped(a.exponent - exponent); };
      store_mantissas<kJacobian>(to, {aligned(state.offset), aligned(state.noise), aligned(state.slope),
                                      aligned(state.second_slope)});
      to.set(maps::kExponent, exponent);
    }
    const Mask real = hn::FirstN(kTag, std::min(left, kLanes));
    largest_ = choose(real, hn::Max(largest_, size), largest_);
    smallest_ = choose(real, hn::Min(smallest_, size), smallest_);
    faintest_ = choose(real, hn::Min(faintest_, top), faintest_);
  }

  HWY_INLINE maps::Extent extent() const {
    const auto as_level = [](Vec all) FATHOM_LAMBDA {
      return std::is_same_v<C, Narrow> ? maps::level(hn::GetLane(all)) : hn::GetLane(all);
    };
    return {as_level(hn::MaxOfLanes(kTag, largest_)), as_level(hn::MinOfLanes(kTag, smallest_)),
            as_level(hn::MinOfLanes(kTag, faintest_))};
  }

 private:
  static constexpr double kFar = 1e300;

  Vec largest_;
  Vec smallest_;
  Vec faintest_;
};

/// Runs a program for a batch, and calls `visit` with each vector's index, value and rates.
template <class C, class Visit>
HWY_INLINE void interpret(Batch& batch, const maps::Call& call, const Visit& visit) {
  const Interpreter<C> interpreter(call);
  const maps::Program& program = call.program;
  const auto [offset, place, value, along_x, along_y, source, second_source] =
      std::array{interpreter.slot(maps::Graph::kD),  interpreter.slot(maps::Graph::kU),
                 interpreter.slot(program.value),    interpreter.slot(program.slope[0]),
                 interpreter.slot(program.slope[1]), interpreter.slot(program.source[0]),
                 interpreter.slot(program.source[1])};
  double* const pixels = batch.at(0);
  const std::size_t size = batch.size();
  for (std::size_t first = 0; first < size; first += Interpreter<C>::kBlock) {
    const std::size_t vectors = (std::min(Interpreter<C>::kBlock, size - first) + kLanes - 1) / kLanes;
    for (std::size_t k = 0; k < vectors; ++k) {
      const Fields fields{pixels + first + k * kLanes};
      offset.first[k] = fields.scaled<C>(maps::kOffset);
      place.first[k] = fields.place<C>();
    }
    interpreter.run(vectors);
    for (std::size_t k = 0; k < vectors; ++k) {
      visit(first + k * kLanes, value[k], Rates<C>{along_x[k], along_y[k], source[k], second_source[k]});
    }
  }
}

/// Sets the marks of the vector that starts at `index`.
HWY_INLINE void mark(Batch::Marks& marks, std::size_t index, Mask mask) {
  std::array<std::uint8_t, 8> bits = {};
  hn::StoreMaskBits(kTag, mask, bits.data());
  marks[index / 64] |= std::uint64_t{bits[0]} << (index % 64);
}

}  // namespace fathom::HWY_NAMESPACE::map_lanes
HWY_AFTER_NAMESPACE();

#endif
