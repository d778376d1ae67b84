#include "find/morph_shape.h"

#include <complex>
#include <numbers>

namespace fathom {
namespace {

constexpr std::size_t kMostNodes = 2047;

}  // namespace

MorphShape::MorphShape(int power, Complex c, Complex scale, std::int64_t period, std::int64_t step)
    : power_(power), nodes_{{{}, period}} {
  while (nodes_.size() < kMostNodes) replace_by_roots(c, period, step);
  for (Node& node : nodes_) node.place = node.place * scale;
}

void MorphShape::replace_by_roots(Complex origin, std::int64_t centre_period, std::int64_t added_period) {
  std::vector<Node> roots = {{{}, centre_period}};
  for (const Node& node : nodes_) {
    const Complex offset = node.place - origin;
    for (int k = 0; k < power_; ++k) {
      const auto root = std::polar(std::pow(abs(offset), 1.0 / power_),
                                   (std::atan2(offset.im, offset.re) + 2 * std::numbers::pi * k) / power_);
      roots.push_back({{root.real(), root.imag()}, node.period + added_period});
    }
    if (roots.size() >= kMostNodes) break;
  }
  nodes_ = std::move(roots);
}

double MorphShape::room_of(const Node& node) const {
  double room = abs(node.place);
  for (const Node& other : nodes_) {
    if (other.period <= node.period && other.place != node.place)
      room = std::min(room, abs(other.place - node.place));
  }
  return room;
}

void MorphShape::morph(const Node& target, const Node& found) {
  std::erase_if(nodes_, [place = target.place](const Node& node) { return node.place == place; });
  replace_by_roots(found.place, found.period, found.period);
}

MorphShape::Extent MorphShape::extent() const {
  Complex moment;
  for (const Node& node : nodes_) moment = moment + node.place * node.place;
  const double angle = std::atan2(moment.im, moment.re) / 2;
  Extent extent{{std::cos(angle), std::sin(angle)}};
  for (const Node& node : nodes_) {
    const Complex turned = node.place * conj(extent.axis);
    extent.along = std::max(extent.along, std::abs(turned.re));
    extent.across = std::max(extent.across, std::abs(turned.im));
  }
  return extent;
}

}  // namespace fathom
