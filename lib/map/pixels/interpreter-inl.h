// Runs a program. Each instruction takes a whole block of pixels, which pays for decoding it.
#if defined(FATHOM_MAP_INTERPRETER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_MAP_INTERPRETER_INL_H
#undef FATHOM_MAP_INTERPRETER_INL_H
#else
#define FATHOM_MAP_INTERPRETER_INL_H
#endif

#include <limits>

#include "map/pixels/lanes.h"
#include "simd/wide-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE::map_lanes {

HWY_INLINE Narrow tidy(Narrow a) { return a; }
HWY_INLINE Wide tidy(Wide a) { return normalised(a); }

/// Not a number where the norm is out of range, so that direct iteration notices.
HWY_INLINE Narrow inverse(Narrow a) {
  const Vec size = norm(a);
  const Mask fits = both(splat(0x1p-1000) < size, size < splat(0x1p1000));
  return Narrow{a.re, hn::Neg(a.im)} *
         choose(fits, splat(1) / size, splat(std::numeric_limits<double>::quiet_NaN()));
}
HWY_INLINE Wide inverse(Wide a) { return {inverse(a.mantissa), hn::Neg(a.exponent)}; }

/// `value` at the scale of `like`.
HWY_INLINE Narrow scaled_like(Narrow /*like*/, Narrow value) { return value; }
HWY_INLINE Wide scaled_like(Wide like, Narrow value) { return {value, like.exponent}; }

/// `value` times 2^exponent, which must be 1 for Narrow.
template <class C>
HWY_INLINE C make(Narrow value, Vec exponent) {
  if constexpr (std::is_same_v<C, Narrow>) {
    return value;
  } else {
    return normalised(Wide{value, exponent});
  }
}

HWY_INLINE Narrow scale_add(Narrow a, Narrow b, Narrow c) { return mul_add(a, b.re, c); }
HWY_INLINE Wide scale_add(Wide a, Wide b, Wide c) {
  return Wide{a.mantissa * b.mantissa.re, a.exponent + b.exponent} + c;
}

/// C is Narrow or Wide.
template <class C>
class Interpreter {
 public:
  /// With more pixels, the registers of a long program would not stay in the first cache.
  static constexpr std::size_t kBlock = 128;

  /// A register has a vector for each part of the block, and an operand has one for all.
  struct Slot {
    C* first;
    std::size_t stride;

    HWY_INLINE C& operator[](std::size_t k) const { return first[k * stride]; }
  };

  explicit Interpreter(const maps::Call& call)
      : program_(call.program), end_of_operands_(maps::Program::kFirstOperand + program_.operands()) {
    const std::size_t lines = program_.slots * kSlotSize * sizeof(C) / sizeof(maps::CacheLine) + 1;
    if (call.registers.size() < lines) call.registers.resize(lines);
    memory_ = reinterpret_cast<C*>(call.registers.data());
    for (int k = 0; k < program_.operands(); ++k)
      slot(maps::Program::kFirstOperand + k)[0] = broadcast<C>(call.operands[k]);
  }

  HWY_INLINE Slot slot(int index) const {
    return {memory_ + index * kSlotSize,
            index >= maps::Program::kFirstOperand && index < end_of_operands_ ? 0U : 1U};
  }

  HWY_NOINLINE void run(std::size_t vectors) const {
    using Code = maps::Instruction::Code;
    for (const maps::Instruction& instruction : program_.instructions) {
      C* const out = slot(instruction.out).first;
      const Slot a = slot(instruction.a);
      const Slot b = slot(instruction.b);
      const Slot c = slot(instruction.c);
      const auto each = [=](const auto& value) FATHOM_LAMBDA {
        for (std::size_t k = 0; k < vectors; ++k) out[k] = tidy(value(k));
      };
      const auto each_part = [=](const auto& part) FATHOM_LAMBDA {
        each([=](std::size_t k) FATHOM_LAMBDA { return scaled_like(a[k], part(mantissa(a[k]))); });
      };
      switch (instruction.code) {
        case Code::kMulAdd:
          each([=](std::size_t k) FATHOM_LAMBDA { return mul_add(a[k], b[k], c[k]); });
          break;
        case Code::kScaleAdd:
          each([=](std::size_t k) FATHOM_LAMBDA { return scale_add(a[k], b[k], c[k]); });
          break;
        case Code::kInverse:
          each([=](std::size_t k) FATHOM_LAMBDA { return inverse(a[k]); });
          break;
        case Code::kRe:
          each_part([](Narrow x) FATHOM_LAMBDA { return Narrow{x.re, splat(0)}; });
          break;
        case Code::kIm:
          each_part([](Narrow x) FATHOM_LAMBDA { return Narrow{x.im, splat(0)}; });
          break;
        case Code::kConj:
          each_part([](Narrow x) FATHOM_LAMBDA { return Narrow{x.re, hn::Neg(x.im)}; });
          break;
        case Code::kSign:
          each([=](std::size_t k) FATHOM_LAMBDA {
            return make<C>({choose(mantissa(a[k]).re < splat(0), splat(-1), splat(1)), splat(0)}, splat(0));
          });
          break;
      }
    }
  }

 private:
  // One spare, so that registers do not collide in the cache.
  static constexpr std::size_t kSlotSize = kBlock / kLanes + 1;

  const maps::Program& program_;
  int end_of_operands_;
  C* memory_ = nullptr;
};

}  // namespace fathom::HWY_NAMESPACE::map_lanes
HWY_AFTER_NAMESPACE();

#endif
