// Colours as numbers that can be mixed.
#pragma once

#include <array>

#include "look/look.h"

namespace fathom {

using Triple = std::array<double, 3>;

/// The sRGB transfer curve and its inverse, on [0, 1].
double srgb_from_linear(double linear);
double linear_from_srgb(double encoded);

/// Linear light with sRGB primaries.
Triple linear_of(Color color);
Color nearest_color(const Triple& linear);

/// Björn Ottosson's Oklab (2020). On the way back, light is clipped to [0, 1].
Triple oklab_from_linear(const Triple& linear);
Triple linear_from_oklab(const Triple& oklab);

Triple lerp(const Triple& from, const Triple& to, double amount);

}  // namespace fathom
