#include "look/look.h"

#include "look/named.h"

namespace fathom {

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

Extras extras_for(const Look& look) {
  return {.stripe = look.stripes != 0 || look.stripe_hue != 0 || look.stripe_relief != 0,
          .interior = look.interior.glow.has_value() || look.interior.period_tint != 0};
}

}  // namespace fathom
