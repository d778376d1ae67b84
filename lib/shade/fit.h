#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "fathom/samples.h"

namespace fathom {

/// What a look needs to know about a view to fit itself to it. It does not depend on the look.
struct ColorFit {
  static constexpr std::size_t kQuantiles = 65;

  /// Evenly spaced quantiles of the escaped samples, from the least to the greatest.
  std::array<double, kQuantiles> counts = {};
  std::array<double, kQuantiles> detail_counts = {};   ///< With little weight on open space.
  std::array<double, kQuantiles> log2_distances = {};  ///< In pixels.

  bool operator==(const ColorFit&) const = default;
};

/// Turns smooth counts into trips round the palette, in place.
using CountTransfer = std::function<void(std::span<double>)>;

ColorFit fit_colors(const Samples& survey, int image_height);

/// `from` at 0 and `to` at 1. Colours move continuously with `amount`.
ColorFit blend(const ColorFit& from, const ColorFit& to, double amount);

/// Where a raw EXR stores its fit, as text that keeps every bit.
constexpr std::string_view kFitKey = "fathom_fit";
std::string to_text(const ColorFit& fit);
std::optional<ColorFit> parse_fit(std::string_view text);

}  // namespace fathom
