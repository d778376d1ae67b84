#include "bla/tree.h"

#include <tbb/parallel_for.h>

#include <memory>
#include <type_traits>
#include <vector>

#include "base/cancel.h"
#include "bla/step_jump.h"

namespace fathom {
namespace {

/// Pixels spend their time near the orbit's start, where every rebase sends them. Further on, longer
/// leaves save memory and cost little.
std::int64_t steps_per_leaf(std::int64_t index) { return std::clamp<std::int64_t>(index / 1024, 6, 48); }

double depth_at(const Orbit& orbit, std::int64_t index) { return max_norm(orbit.z.points[index]); }

/// The deepest dip of each block of steps.
std::vector<std::int64_t> choose_pivots(const Orbit& orbit, std::int64_t length) {
  std::vector<std::int64_t> pivots;
  for (std::int64_t begin = 1; begin < length;) {
    const std::int64_t end = std::min(length, begin + steps_per_leaf(begin));
    std::int64_t deepest = begin;
    for (std::int64_t index = begin + 1; index < end; ++index) {
      if (depth_at(orbit, index) < depth_at(orbit, deepest)) deepest = index;
    }
    pivots.push_back(deepest);
    begin = end;
  }
  return pivots;
}

}  // namespace

template <class Jump>
class TreeBuilder {
 public:
  TreeBuilder(Tree& tree, const Orbit& orbit, const TreeSettings& settings, Monitor& monitor)
      : tree_(tree), orbit_(orbit), settings_(settings), monitor_(monitor) {}

  Tree::Array<Jump> build(std::int64_t length) {
    const std::vector<std::int64_t> pivots = choose_pivots(orbit_, length);
    tree_.nodes_ = Tree::allocate<Node>(2 * pivots.size() + 1);
    jumps_ = Tree::allocate<Jump>(2 * pivots.size() + 1);

    // `level` lists the nodes that have no parent yet, and `depths` the pivots between them.
    std::vector<std::int32_t> level(pivots.size() + 1);
    std::vector<HdrFloat> depths(pivots.size());
    add_nodes(level.size(), [&](std::size_t leaf) {
      const std::int64_t begin = leaf == 0 ? 1 : pivots[leaf - 1] + 1;
      const std::int64_t end = leaf == pivots.size() ? length : pivots[leaf];
      store(leaf, {.begin = begin, .end = end, .validity = {}},
            run_of_steps<Jump>(orbit_, begin, end, settings_));
      level[leaf] = static_cast<std::int32_t>(leaf);
      if (leaf < pivots.size()) depths[leaf] = max_norm(orbit_.z[end].value());
    });
    while (level.size() > 1) merge_level(level, depths);
    return std::move(jumps_);
  }

 private:
  /// Joins pairs of nodes across the pivots that are not much deeper than those beside them.
  void merge_level(std::vector<std::int32_t>& level, std::vector<HdrFloat>& depths) {
    constexpr double kSimilarDepth = 0.5;
    const auto is_shallow = [&](std::size_t at) {
      const HdrFloat before = at > 0 ? depths[at - 1] : HdrFloat();
      const HdrFloat after = at + 1 < depths.size() ? depths[at + 1] : HdrFloat();
      return !(depths[at] < std::max(before, after) * kSimilarDepth);
    };
    std::vector<std::pair<std::int32_t, std::int32_t>> pairs;
    std::vector<std::int32_t> next_level;
    std::vector<HdrFloat> next_depths;
    for (std::size_t at = 0; at < level.size(); ++at) {
      if (at < depths.size() && is_shallow(at)) {
        next_level.push_back(static_cast<std::int32_t>(tree_.size_ + pairs.size()));
        pairs.emplace_back(level[at], level[at + 1]);
        ++at;
      } else {
        next_level.push_back(level[at]);
      }
      if (at < depths.size()) next_depths.push_back(depths[at]);
    }
    add_nodes(pairs.size(),
              [&](std::size_t pair) { join(tree_.size_ + pair, pairs[pair].first, pairs[pair].second); });
    level = std::move(next_level);
    depths = std::move(next_depths);
  }

  void join(std::size_t parent, std::int32_t left, std::int32_t right) {
    const Node& first = tree_.nodes_[left];
    const Node& second = tree_.nodes_[right];
    const Leap<Jump> pivot = run_of_steps<Jump>(orbit_, first.end, second.begin, settings_);
    const Leap<Jump> head = then({jumps_[left], first.validity}, pivot, settings_.radius);
    store(parent, {first.begin, second.end, left, right, {}},
          then(head, {jumps_[right], second.validity}, settings_.radius));
  }

  void store(std::size_t index, Node node, const Leap<Jump>& leap) {
    node.validity = leap.validity;
    std::construct_at(&tree_.nodes_[index], node);
    std::construct_at(&jumps_[index], leap.jump);
  }

  template <class Make>
  void add_nodes(std::size_t count, const Make& make) {
    constexpr std::size_t kGrain = 256;
    tbb::parallel_for(
        tbb::blocked_range<std::size_t>(0, count, kGrain),
        [&](const tbb::blocked_range<std::size_t>& range) {
          throw_if_cancelled(monitor_);
          for (std::size_t index = range.begin(); index != range.end(); ++index) make(index);
        },
        tbb::simple_partitioner());
    tree_.size_ += count;
  }

  Tree& tree_;
  const Orbit& orbit_;
  const TreeSettings& settings_;
  Monitor& monitor_;
  Tree::Array<Jump> jumps_;
};

Tree::Tree(std::int64_t length) : size_(1), nodes_(allocate<Node>(1)) {
  std::construct_at(nodes_.get(),
                    Node{.begin = std::min<std::int64_t>(1, length), .end = length, .validity = {0, 1, 0}});
}

Tree::Tree(const Orbit& orbit, std::int64_t length, const TreeSettings& settings, Monitor& monitor) {
  if (length <= 1) {
    *this = Tree(length);
  } else if (settings.formula.family() == Family::kFolded) {
    folded_ = TreeBuilder<FoldedJump>(*this, orbit, settings, monitor).build(length);
  } else {
    conformal_ = TreeBuilder<ConformalJump>(*this, orbit, settings, monitor).build(length);
  }
}

const Node* Tree::longest_jump(std::int64_t begin, std::int64_t last, HdrFloat offset, double epsilon) const {
  for (const Node* node = &root(); node->begin <= begin;) {
    if (node->begin == begin && node->end <= last && node->length() > 1 &&
        offset < node->validity.radius(epsilon)) {
      return node;
    }
    if (node->is_leaf()) break;
    node = begin < left(*node).end ? &left(*node) : &right(*node);
  }
  return nullptr;
}

}  // namespace fathom
