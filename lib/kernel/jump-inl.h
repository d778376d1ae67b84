// A jump of the tree on a vector of pixels. The derivative goes through it too.
#if defined(FATHOM_KERNEL_JUMP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_KERNEL_JUMP_INL_H
#undef FATHOM_KERNEL_JUMP_INL_H
#else
#define FATHOM_KERNEL_JUMP_INL_H
#endif

#include "bla/tree.h"
#include "kernel/pixel-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

template <Family kFamily, class C>
class Jumper {
 public:
  Jumper(const Tree& tree, const Node& node) : Jumper(tree.conformal_jump(node)) {}

  /// Returns the squared gain.
  HWY_INLINE auto operator()(Narrow u, C& d, std::array<C, 1>& r) const {
    const C bent = q_ * d;
    const C along_u = mul_add(s_, u, b_);
    const C along_d = plus_bend(bent, mul_add(p_, u, a_));
    const C slope = plus_bend(bent, along_d);
    r[0] = mul_add(slope, r[0], mul_add(p_, d, mul_add(s_, u, along_u)));
    d = mul_add(along_d, d, along_u * u);
    return norm(slope);
  }

 private:
  static constexpr bool kNarrow = std::is_same_v<C, Narrow>;

  explicit Jumper(const ConformalJump& jump)
      : a_(broadcast<C>(jump.a)),
        b_(broadcast<C>(jump.b)),
        q_(broadcast<C>(
            {jump.q.mantissa, kNarrow ? jump.q.exponent - jump.q.exponent / 2 : jump.q.exponent})),
        p_(broadcast<C>(jump.p)),
        s_(broadcast<C>(jump.s)),
        rest_of_q_(splat(exp2i(jump.q.exponent / 2))) {}

  // q is about a^2, and would overflow a double long before the rest, so it comes in two factors.
  HWY_INLINE C plus_bend(C bent, C sum) const {
    if constexpr (kNarrow) {
      return mul_add(bent, rest_of_q_, sum);
    } else {
      return bent + sum;
    }
  }

  C a_, b_, q_, p_, s_;
  Vec rest_of_q_;
};

template <class C>
class Jumper<Family::kFolded, C> {
 public:
  Jumper(const Tree& tree, const Node& node) : Jumper(tree.folded_jump(node)) {}

  HWY_INLINE auto operator()(Narrow u, C& d, std::array<C, 2>& r) const {
    d = apply_matrix(ax_, ay_, d) + apply_matrix(bx_, by_, u);
    r = {apply_matrix(ax_, ay_, r[0]) + bx_, apply_matrix(ax_, ay_, r[1]) + by_};
    return norm(ax_);
  }

 private:
  explicit Jumper(const FoldedJump& jump)
      : ax_(broadcast<C>(jump.a.x)),
        ay_(broadcast<C>(jump.a.y)),
        bx_(broadcast<C>(jump.b.x)),
        by_(broadcast<C>(jump.b.y)) {}

  C ax_, ay_, bx_, by_;
};

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
