// What must be traced for a picture, and which channels its EXR gets.
#pragma once

#include "base/channels.h"
#include "fathom/location.h"
#include "io/exr_layout.h"

namespace fathom {

/// What the location's look reads, with its formula.
Extras extras_for(const Location& location);

Extras extras_for(ExrChannels channels);

/// Those from which the location can be shaded again.
ExrChannels channels_to_shade(const Location& location);

/// Those that were asked for; or else those to shade, with the colours if they are made of several samples.
ExrChannels channels_for(const Location& location, ExrChannels asked);

}  // namespace fathom
