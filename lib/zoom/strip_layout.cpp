#include "zoom/strip_layout.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace fathom {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
constexpr int kMinLevels = 4;
// As a share of the way to the corners. Stopping short of them saves a third of the texels.
constexpr double kSharpRadius = 0.8;

}  // namespace

StripLayout StripLayout::for_image(int width, int height) {
  const double radius = kSharpRadius * std::hypot(width, height) / 2;
  // The coarsest level keeps at least 8 rows, so that rounding up costs little.
  const int levels = std::max(kMinLevels, std::ilogb(radius * std::numbers::ln2) - 2);
  const int unit = 1 << (levels - 1);
  const auto round_up = [&](double side) { return static_cast<int>(std::ceil(side / unit)) * unit; };
  return {round_up(radius * kTurn), round_up(radius * std::numbers::ln2), levels};
}

double StripLayout::unit_radius() const { return width / kTurn; }

StripRange strips_for(const ZoomPath& path) {
  const double height = path.end().height;
  const double to_corner = std::log2(height / std::hypot(path.end().width, height));
  const double to_middle = std::log2(height / 2 / kInnerRadius);
  return {static_cast<int>(std::floor(path.shallowest() + to_corner)),
          static_cast<int>(std::floor(path.deepest() + to_middle))};
}

Location strip_view(const ZoomPath& path, const StripLayout& layout, int strip) {
  Location view = path.view_at(strip);
  view.width = layout.width;
  view.height = layout.height;
  return view;
}

}  // namespace fathom
