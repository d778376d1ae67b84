#include "zoom/path.h"

#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <string_view>
#include <utility>

#include "text/numeral.h"

namespace fathom {
namespace {

constexpr Depth kLog10Of2 = std::numbers::ln2_v<Depth> / std::numbers::ln10_v<Depth>;

Depth log10_of(const std::string& zoom) {
  const Numeral decimal(zoom);
  const std::string_view text = decimal.text();
  Depth mantissa = 0;
  Depth place = 1;
  for (const char digit : text.substr(0, text.find('e'))) {
    if (digit == '.' || (digit == '0' && mantissa == 0)) continue;
    mantissa += place * (digit - '0');
    place /= 10;
    if (place < 1e-20L) break;
  }
  return static_cast<Depth>(decimal.exponent()) + std::log10(mantissa);
}

std::string power_of_ten(Depth power) {
  // Without the nudge, 10^25 could come out as 10e24.
  const Depth exponent = std::floor(power + 1e-15L);
  const auto mantissa = static_cast<double>(std::pow(Depth{10}, power - exponent));
  return fmt::format("{:.15g}e{}", mantissa, std::llround(exponent));
}

// The distance covered by time t, both from 0 to 1, when the speed rises and falls as a raised cosine.
Depth eased(Depth t) {
  constexpr Depth kRamp = 0.1L;
  constexpr Depth kRate = std::numbers::pi_v<Depth> / kRamp;
  const auto from_rest = [](Depth time) {
    return (time < kRamp ? (time - std::sin(kRate * time) / kRate) / 2 : time - kRamp / 2) / (1 - kRamp);
  };
  return t < 0.5L ? from_rest(t) : 1 - from_rest(1 - t);
}

}  // namespace

ZoomPath::ZoomPath(Location end, Motion motion)
    : end_(std::move(end)),
      motion_(std::move(motion)),
      end_log10_(log10_of(end_.zoom)),
      start_(motion_.frames == 1 ? 0 : (log10_of(motion_.from_zoom) - end_log10_) / kLog10Of2) {}

Depth ZoomPath::remaining(int frame) const {
  const int last = motion_.frames - 1;
  if (frame == last) return 0;
  const Depth time = static_cast<Depth>(last - frame) / last;
  return motion_.ease ? eased(time) : time;
}

double ZoomPath::rotation(int frame) const { return -motion_.turn * static_cast<double>(remaining(frame)); }

Location ZoomPath::view(int frame) const {
  Location view = view_at(depth(frame));
  if (frame == 0 && start_ != 0) view.zoom = motion_.from_zoom;
  view.transform.rotate += std::fmod(rotation(frame), 360);
  return view;
}

Location ZoomPath::view_at(Depth depth) const {
  Location view = end_;
  if (depth != 0) view.zoom = power_of_ten(end_log10_ + depth * kLog10Of2);
  return view;
}

}  // namespace fathom
