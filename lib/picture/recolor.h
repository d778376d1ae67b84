#pragma once

#include "fathom/location.h"
#include "fathom/monitor.h"
#include "picture/outputs.h"
#include "picture/stored_image.h"

namespace fathom {

/// Colours raw data with the look of `location`, and writes and commits `outputs`. The location is
/// stored in them if it has an iteration limit, as any that came with the data does. A view of
/// our own that lacks channels which the look reads is traced again.
void recolor(const StoredImage& raw, Location location, Outputs& outputs, Monitor& monitor);

}  // namespace fathom
