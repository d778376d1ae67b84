// Pixels on a ladder. Each rung has a batch, and a pixel takes the highest rung that it fits.
#if defined(FATHOM_KERNEL_LADDER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_LADDER_INL_H
#undef FATHOM_KERNEL_LADDER_INL_H
#else
#define FATHOM_KERNEL_LADDER_INL_H
#endif

#include "kernel/sorting-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

/// On the ladder pixels are plain doubles in its units, whatever their number type is outside.
template <class Pixels>
class Climb {
 public:
  /// Pixels leave for `rebased`.
  Climb(Tile& tile, const LadderLimits& limits, Batch& rebased)
      : tile_(tile), limits_(limits), sorter_(tile), rebased_(rebased) {}

  /// Takes the pixels that it can serve out of a batch that has just rebased.
  HWY_NOINLINE void run(Batch& batch) {
    if (!Pixels::kWide && ladder_.unit.exponent * 2 * (power_ - 1) < -960) return;
    const Workspace::Lease nearby(tile_.workspace);
    const auto centre = broadcast<typename Pixels::Number>(HdrComplex(ladder_.anchor * -1) * ladder_.unit);
    const auto reach = broadcast<typename Pixels::Real>(ladder_.unit * limits_.reach);
    sorter_.sift(batch, *nearby,
                 [&](Pixels pixels) FATHOM_LAMBDA { return is_below(pixels.offset() + centre, reach); });
    if (nearby->empty()) return;
    convert(*nearby, -1);
    for (std::size_t transit = 0; transit < ladder_.transits.size(); ++transit) {
      const Workspace::Lease passing(tile_.workspace);
      sift<true>(*nearby, ladder_.rungs.size() + transit, *passing);
      if (passing->empty()) continue;
      apply(ladder_.transits[transit], *passing);
      sorter_.merge(*passing, *nearby);
    }
    const Workspace::Leases batches(tile_.workspace, ladder_.rungs.size());
    for (std::size_t rung = batches.size(); rung-- > 0 && !nearby->empty();)
      sift<true>(*nearby, rung, batches[rung]);
    convert(*nearby, 1);
    sorter_.merge(*nearby, batch);

    const std::size_t entered = batches.pixels();
    const std::size_t most_moves =
        (ladder_.holds_a_cycle ? tuning::kRungsPerVisitByCycle : tuning::kRungsPerVisit) * batches.pixels();
    for (std::size_t moves = 0; moves < most_moves;) {
      const std::size_t rung = batches.fullest();
      Batch& here = batches[rung];
      if (here.empty() || batches.pixels() * tuning::kEntrantsPerStraggler < entered) break;
      if (rung + 1 < batches.size()) sift<true>(here, rung + 1, batches[rung + 1]);
      sift<false>(here, rung, rung > 0 ? batches[rung - 1] : *nearby);
      moves += here.size();
      if constexpr (Pixels::kNear && Pixels::kFamily == Family::kQuadratic) {
        if (rung + 1 == batches.size() && limits_.ends_in_a_copy) {
          iterate_copy(ladder_.rungs[rung], here);
          continue;
        }
      }
      apply(ladder_.rungs[rung], here);
    }
    for (std::size_t rung = 0; rung < batches.size(); ++rung) sorter_.merge(batches[rung], *nearby);
    convert(*nearby, 1);
    sorter_.merge(*nearby, rebased_);
  }

 private:
  using Plain = Lanes<Pixels::kFamily, Narrow, Pixels::kNear>;
  using State = typename Plain::State;

  /// To the ladder's units for -1, and back for 1. The gain goes to what it will be after the next step, but
  /// for the factor that x gives.
  HWY_NOINLINE void convert(Batch& batch, int way) const {
    const Vec shift = splat(static_cast<double>(way * ladder_.unit.exponent));
    const Vec gain_shift = shift * splat(-2 * (power_ - 1));
    const Narrow anchor = splat(ladder_.anchor * way);
    for_each_vector<double*>(batch, [&](double* at) FATHOM_LAMBDA {
      const Pixels outside(at);
      const Plain inside(at);
      if (way < 0) {
        inside.set_offset(to_narrow(shifted(outside.offset(), shift)) + anchor);
        inside.set_derivative({to_narrow(shifted(outside.derivative()[0], shift))});
        if constexpr (Pixels::kNear) inside.set_gain(to_narrow(shifted(outside.gain(), gain_shift)));
      } else {
        using C = typename Pixels::Number;
        outside.set_offset(held_as<C>(shifted(inside.offset() + anchor, shift)));
        outside.set_derivative({held_as<C>(shifted(inside.derivative()[0], shift))});
        if constexpr (Pixels::kNear)
          outside.set_gain(held_as<typename Pixels::Real>(shifted(inside.gain(), gain_shift)));
      }
    });
  }

  /// Transfers the pixels that fit a rung, or those that do not.
  template <bool kFits>
  HWY_NOINLINE void sift(Batch& from, std::size_t number, Batch& to) {
    const std::size_t rungs = ladder_.rungs.size();
    const Rung& rung = number < rungs ? ladder_.rungs[number] : ladder_.transits[number - rungs];
    const Narrow shift = splat(rung.centre * -1);
    const LadderLimits::Limit& limit = limits_.limits[number];
    const Vec floor = splat(limit.floor);
    const Vec rounding = splat(limit.rounding);
    const Vec tail = splat(limit.tail);
    const Vec small_x = splat(limit.small_x);
    const Vec small_floor = splat(limit.small_floor);
    const Vec edge = splat(rung.edge);
    const Vec per_edge = splat(1 / rung.edge);
    const Vec last = splat(static_cast<double>(Pixels::kNear ? tile_.horizon : tile_.accuracy.limit));
    const Vec least = splat(limits_.least_x);
    const Vec contraction = splat(limits_.least_gain);
    const bool linear = ladder_.exponent == 1;
    const int tail_order = rung.orders[0] * ladder_.exponent;
    Batch::Marks marks;
    const std::size_t marked = mark<Plain>(from, marks, [&](Plain pixels) FATHOM_LAMBDA {
      const Vec size = norm(pixels.offset() + shift);
      const Vec slope = linear ? splat(1) : lower_power(size);
      const Vec share = size * per_edge;
      const Vec error = limit.tail == 0 ? rounding : hn::MulAdd(tail, raise(share, tail_order), rounding);
      const Vec spare = hn::NegMulAdd(error, size, norm(pixels.derivative()[0])) * slope;
      // A derivative that has overflowed is large enough.
      Mask fits = hn::AndNot(spare < choose(size < small_x, small_floor, floor),
                             both(size < edge, pixels.count() < last));
      fits =
          Pixels::kNear ? hn::AndNot(pixels.gain() * slope < contraction, fits) : both(fits, size >= least);
      return kFits ? fits : hn::Not(fits);
    });
    sorter_.give(from, marks, marked, to);
  }

  template <class T>
  HWY_INLINE T lower_power(T x) const {
    return Pixels::kFamily == Family::kQuadratic ? x : raise(x, power_ - 1);
  }

  HWY_NOINLINE void apply(const Rung& rung, Batch& batch) {
    sorter_.account(tile_.work.jumps, batch.size());
    tile_.surcharge +=
        static_cast<std::int64_t>(batch.size()) * (rung.orders[0] + (Pixels::kNear ? rung.orders[1] : 0));
    // Horner's rule is one long chain, so vectors are interleaved.
    constexpr std::size_t kInFlight = Pixels::kNear || kLanes < 8 ? 2 : 3;
    std::size_t at = 0;
    for (; at + kLanes < batch.size(); at += kInFlight * kLanes) apply_to<kInFlight>(rung, batch, at);
    // A tile's last few pixels may take a third of its time.
    if (at < batch.size()) apply_to<1>(rung, batch, at);
  }

  template <std::size_t kInFlight>
  HWY_INLINE void apply_to(const Rung& rung, Batch& batch, std::size_t at) const {
    const bool stripes = tile_.scene.stripes;
    const bool linear = ladder_.exponent == 1;
    const Vec scale = splat(rung.scale);
    std::array<Narrow, kInFlight> v, value, slope, by_u;
    FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
      const Narrow y = (Plain(batch.at(at + k * kLanes)).offset() + splat(rung.centre * -1)) * scale;
      v[k] = linear ? y : lower_power(y) * y;
      value[k] = slope[k] = by_u[k] = splat(Complex{});
    }
    // Horner's rule down to an order, with that many powers of u.
    int order = rung.orders[0];
    if (!Pixels::kNear || rung.orders[1] < order) {
      value.fill(splat(rung.terms[order--][0]));
    }
    const auto descend = [&](int last, auto powers) FATHOM_LAMBDA {
      for (; order > last; --order) {
        const auto& term = rung.terms[order];
        FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
          Narrow whole_term = splat(term[0]);
          if constexpr (powers > 0) {
            const Narrow u = Plain(batch.at(at + k * kLanes)).u();
            const Narrow along = powers > 1 ? mul_add(splat(term[2]), u, splat(term[1])) : splat(term[1]);
            whole_term = mul_add(along, u, whole_term);
            by_u[k] = mul_add(by_u[k], v[k], powers > 1 ? mul_add(splat(term[2]), u, along) : along);
          }
          slope[k] = mul_add(slope[k], v[k], value[k]);
          value[k] = mul_add(value[k], v[k], whole_term);
        }
      }
    };
    descend(Pixels::kNear ? rung.orders[1] : -1, std::integral_constant<int, 0>());
    if constexpr (Pixels::kNear) {
      descend(rung.orders[2], std::integral_constant<int, 1>());
      descend(-1, std::integral_constant<int, 2>());
    }
    FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
      const Plain pixels(batch.at(at + k * kLanes));
      State state = pixels.load(stripes);
      const Narrow whole =
          linear ? slope[k] * scale : slope[k] * lower_power(state.d * scale) * (scale * splat(power_));
      if (stripes && !linear) state.stripe = add_stripe(state.stripe, state.d);
      state.stripe = hn::MulAdd(state.stripe, splat(rung.stripe.decay), splat(rung.stripe.added));
      state.d = value[k];
      state.r[0] = Pixels::kNear ? mul_add(whole, state.r[0], by_u[k]) : whole * state.r[0];
      state.gain = state.gain * norm(whole);
      pixels.store(state, stripes);
      pixels.set(Plain::kCount, pixels.count() + splat(rung.steps));
    }
  }

  /// Takes x' = a x^2 + b + p u many times over. Pixels stop at the rung's edge: those that cross it in an
  /// unwatched run take that again, watched.
  void iterate_copy(const Rung& rung, Batch& batch) {
    const Workspace::Lease crossing(tile_.workspace);
    Batch::Marks marks;
    std::fill_n(marks.begin(), batch.size() / 64 + 2, 0);
    run_copy<false>(rung, batch, marks);
    sorter_.give(batch, marks, count_marks(marks, batch.size()), *crossing);
    if (crossing->empty()) return;
    run_copy<true>(rung, *crossing, marks);
    sorter_.merge(*crossing, batch);
  }

  /// As y' = y^2 + c, with y = a x.
  template <bool kWatched>
  HWY_NOINLINE void run_copy(const Rung& rung, Batch& batch, Batch::Marks& crossed) {
    constexpr std::size_t kInFlight = kLanes < 8 ? 2 : 3;
    sorter_.account(tile_.work.jumps, batch.size() * tuning::kCopyRun);
    const Complex a = rung.terms[1][0] * (rung.scale * rung.scale);
    const Narrow to_y = splat(a);
    const Narrow to_x = splat(conj(a) * (1 / norm(a)));
    const Narrow push = splat(a * rung.terms[0][1]);
    const Vec edge = splat(4 * rung.edge * norm(a));
    for (std::size_t at = 0; at < batch.size(); at += kInFlight * kLanes) {
      std::array<State, kInFlight> states;
      std::array<Narrow, kInFlight> c;
      std::array<Vec, kInFlight> counts;
      std::array<Mask, kInFlight> within;
      FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
        const Plain pixels(batch.at(at + k * kLanes));
        states[k] = pixels.load(false);
        states[k].d = states[k].d * to_y;
        states[k].r[0] = states[k].r[0] * to_y;
        c[k] = mul_add(push, pixels.u(), splat(a * rung.terms[0][0]));
        counts[k] = pixels.count();
        within[k] = hn::FirstN(kTag, kLanes);
      }
      for (int n = 0; n < tuning::kCopyRun; ++n) {
        FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
          State next = states[k];
          const Narrow y = next.d;
          const Narrow slope = twice(y);
          const Vec gain = norm(slope);
          next.d = {hn::MulAdd(y.re, y.re, hn::NegMulAdd(y.im, y.im, c[k].re)),
                    hn::MulAdd(slope.re, y.im, c[k].im)};
          next.r[0] = mul_add(slope, next.r[0], push);
          next.gain = next.gain * gain;
          // The first is always taken, since the rung fits, whichever way rounding puts it here.
          within[k] = both(within[k], gain < (kWatched && n == 0 ? splat(HUGE_VAL) : edge));
          states[k] = kWatched ? Plain::choose_state(within[k], next, states[k]) : next;
          if (kWatched) counts[k] = choose(within[k], counts[k] + splat(rung.steps), counts[k]);
        }
      }
      FATHOM_UNROLL for (std::size_t k = 0; k < kInFlight; ++k) {
        const std::size_t lane = at + k * kLanes;
        const Plain pixels(batch.at(lane));
        states[k].d = states[k].d * to_x;
        states[k].r[0] = states[k].r[0] * to_x;
        if (!kWatched) {
          states[k] = Plain::choose_state(within[k], states[k], pixels.load(false));
          counts[k] = pixels.count() + hn::IfThenElseZero(within[k], splat(rung.steps * tuning::kCopyRun));
          crossed[lane / 64] |= bits_of(hn::Not(within[k])) << (lane % 64);
        }
        pixels.store(states[k], false);
        pixels.set(Plain::kCount, counts[k]);
      }
    }
  }

  Tile& tile_;
  const LadderLimits& limits_;
  const Ladder& ladder_ = limits_.ladder;
  Sorter<Pixels> sorter_;
  Batch& rebased_;
  const int power_ = tile_.scene.formula.max_power();
};

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
