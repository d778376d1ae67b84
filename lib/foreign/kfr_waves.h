#pragma once

#include <vector>

#include "look/look.h"
#include "text/field.h"

namespace fathom {

/// Kalles Fraktaler's table of colours has this many entries.
constexpr int kKfTableSize = 1024;

/// Layers for its `MultiColors`: sines of the place in the table of `look`, whose means are a hue, a
/// saturation and a brightness.
std::vector<Layer> kf_wave_layers(const Field& waves, const Look& look);

}  // namespace fathom
