// Which channels an EXR gets.
#pragma once

#include "base/channels.h"
#include "fathom/location.h"
#include "io/exr_layout.h"
#include "look/look.h"

namespace fathom {

/// Those from which a look can be shaded again.
inline ExrChannels channels_for(const Look& look) {
  const Extras extras = extras_for(look);
  return kRawChannels | (extras.stripe ? kStripeChannel : kNoChannels) |
         (extras.interior ? kInteriorChannel | kPeriodChannel : kNoChannels);
}

/// Those that were asked for; or else the look's, with the colours if they are made of several samples.
inline ExrChannels channels_for(const Location& location, ExrChannels asked) {
  if (asked != kNoChannels) return asked;
  return channels_for(look_of(location)) | (location.samples > 1 ? kRgbChannels : kNoChannels);
}

inline Extras extras_for(ExrChannels channels) {
  return {.stripe = has_any(channels, kStripeChannel),
          .interior = has_any(channels, kInteriorChannel | kPeriodChannel)};
}

}  // namespace fathom
