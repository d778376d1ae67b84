#include "look/look.h"

#include <algorithm>

#include "look/named.h"

namespace fathom {
namespace {

bool any_look(const Look& look, const std::function<bool(const Look&)>& test) {
  return test(look) ||
         std::ranges::any_of(look.fades, [&](const Fade& fade) { return any_look(*fade.look, test); });
}

bool has_source(const Look& look, RampSource source) {
  return any_ramp(look, [&](const Ramp& ramp) { return ramp.source == source; });
}

}  // namespace

Palette evenly_spaced(const std::vector<Color>& colors) {
  Palette palette;
  for (const Color color : colors) {
    palette.push_back({static_cast<double>(palette.size()) / static_cast<double>(colors.size()), color});
  }
  return palette;
}

const Look& look_of(const Location& location) {
  return location.look ? *location.look : named_looks().front().look;
}

bool Fade::operator==(const Fade& other) const { return amount == other.amount && *look == *other.look; }

Look blend(const Look& from, const Look& to, double amount) {
  if (amount >= 1) return to;
  Look both = from;
  if (amount > 0 && from != to) both.fades.push_back({amount, std::make_shared<Look>(to)});
  return both;
}

Ramp ramp_of(const Look& look) {
  return {RampSource::kCount, look.transfer, look.cycle, look.repeats, look.offset, look.waves};
}

bool any_ramp(const Look& look, const std::function<bool(const Ramp&)>& test) {
  const auto in_layer = [&](const Layer& layer) {
    return test(layer.ramp) || (layer.mask && test(layer.mask->ramp));
  };
  return any_look(look, [&](const Look& each) {
    return test(ramp_of(each)) || std::ranges::any_of(each.layers, in_layer);
  });
}

bool reads_angle(const Look& look) {
  return has_source(look, RampSource::kAngle) ||
         any_look(look, [](const Look& each) { return each.binary != 0 || each.angle_hue != 0; });
}

Extras extras_for(const Look& look) {
  const auto striped = [](const Look& each) {
    return each.stripes != 0 || each.stripe_hue != 0 || each.stripe_relief != 0;
  };
  const auto filled = [](const Look& each) { return each.interior.glow || each.interior.period_tint != 0; };
  return {.stripe = any_look(look, striped) || has_source(look, RampSource::kStripes),
          .interior = any_look(look, filled)};
}

}  // namespace fathom
