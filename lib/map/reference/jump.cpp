#include "map/reference/jump.h"

#include "formula/stripe.h"
#include "map/reference/tape.h"

namespace fathom::maps {
namespace {

// A jump costs about two steps, and more memory than two rows.
constexpr int kLeafRows = 8;
// From here on nodes are cut in half, so that an orbit which only falls or rises cannot make a deep tree.
constexpr int kFreeDepth = 24;

/// x, then y, which has that many steps.
Jump merged(const Jump& x, const Jump& y, int steps, bool jacobian) {
  const HdrFloat gain = jacobian ? abs(x.a) : abs(x.a.x);
  const HdrFloat source = jacobian ? abs(x.b) : abs(x.b.x);
  const auto carried = [&](const Strain& later) {
    return Strain{later.by_offset * gain, later.by_c + later.by_offset * source};
  };
  // Dropped terms add up, which tells where an orbit creeps. An edge is only crossed or not.
  const Strain bend = carried(y.bend);
  const Strain edge = carried(y.edge);
  Jump both{.bend = {x.bend.by_offset + bend.by_offset, x.bend.by_c + bend.by_c},
            .edge = {std::max(x.edge.by_offset, edge.by_offset), std::max(x.edge.by_c, edge.by_c)},
            .stripe = x.stripe * power(kStripeDecay, steps) + y.stripe};
  if (jacobian) {
    both.a = y.a * x.a;
    both.b = y.a * x.b + y.b;
    return both;
  }
  both.a.x = y.a.x * x.a.x;
  both.b.x = y.a.x * x.b.x + y.b.x;
  const HdrComplex bent = y.q * x.b.x;
  both.q = y.a.x * x.q + y.q * x.a.x * x.a.x;
  both.p = y.a.x * x.p + (bent * 2 + y.p) * x.a.x;
  both.s = y.a.x * x.s + (bent + y.p) * x.b.x + y.s;
  return both;
}

class TreeBuilder {
 public:
  TreeBuilder(std::span<const Jump> steps, bool jacobian) : steps_(steps), jacobian_(jacobian) {
    for (const Jump& step : steps) {
      tightness_.push_back(static_cast<float>(log2(step.bend.by_offset + step.edge.by_offset * 0x1p-24)));
    }
  }

  int build(int begin, int end, int depth) {
    if (end - begin < 2) return -1;
    Branch branch{steps_[begin], begin, end};
    if (end - begin <= kLeafRows) {
      for (int row = begin + 1; row < end; ++row)
        branch.jump = merged(branch.jump, steps_[row], 1, jacobian_);
    } else {
      const int middle = depth < kFreeDepth ? tightest(begin, end) : (begin + end) / 2;
      branch.middle = middle;
      branch.left = build(begin, middle, depth + 1);
      branch.right = build(middle + 1, end, depth + 1);
      if (middle > begin) branch.jump = merged(jump_of(branch.left, begin), steps_[middle], 1, jacobian_);
      if (middle + 1 < end) {
        branch.jump = merged(branch.jump, jump_of(branch.right, middle + 1), end - middle - 1, jacobian_);
      }
    }
    tree.push_back(branch);
    return static_cast<int>(tree.size()) - 1;
  }

  std::vector<Branch> tree;

 private:
  const Jump& jump_of(int branch, int row) const { return branch < 0 ? steps_[row] : tree[branch].jump; }

  /// Among rows that are much alike, one near the middle.
  int tightest(int begin, int end) const {
    const auto score = [&](int row) {
      return tightness_[row] - 2.0 * std::abs(2 * row + 1 - begin - end) / (end - begin);
    };
    int best = begin;
    for (int row = begin + 1; row < end; ++row) best = score(row) > score(best) ? row : best;
    return best;
  }

  std::span<const Jump> steps_;
  bool jacobian_;
  std::vector<float> tightness_;
};

}  // namespace

HdrFloat Jump::radius(double epsilon, HdrFloat largest_e) const {
  const auto within = [&](const Strain& strain, HdrFloat bound) {
    return ratio(std::max(bound - strain.by_c * largest_e, HdrFloat()), strain.by_offset);
  };
  return std::min(within(bend, epsilon), within(edge, 0.5));
}

std::vector<Branch> build_tree(std::span<const Jump> steps, bool jacobian) {
  TreeBuilder builder(steps, jacobian);
  builder.build(0, static_cast<int>(steps.size()), 0);
  builder.tree.shrink_to_fit();
  return std::move(builder.tree);
}

}  // namespace fathom::maps
