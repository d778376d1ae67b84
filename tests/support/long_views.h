// Places whose orbits repeat themselves or linger. Those of z^2 + c are among FractalShark's built-in views.
#pragma once

#include "support/views.h"

namespace fathom::testing {

/// In the neck of a minibrot of period 59.
inline const Coordinates kNeckOf59 = {"-0.160526109343819886407876141211547675602603",
                                      "-1.037616767084875728531698409966821239056345"};

/// Fifty times further from that neck, where a passage through it takes 1500 periods.
inline const Coordinates kWiderNeckOf59 = {"-0.160526109354578800436830", "-1.037616767086152199304745"};

/// Inside a minibrot of z^3 + c, of period 70.
inline const Coordinates kCubicMinibrot = {"-0.63078875063580", "0.31855817522253"};

/// It escapes after 2.2e9 steps.
inline const Coordinates kEscapeAfterTwoBillion = {
    "-0.7086295598931993734622493611716274451479971071749675459613275693802399982",
    "0.2588437605781938517662916915477487152993485711486090411061873732317598754"};

/// Its closest returns are at 78, 2340, 1789164 and 930365280.
inline const Coordinates kPeriodOfABillion = {
    "-0.7086295598931993734622493611716274451479971071749675459916114087269836065131112",
    "0.2588437605781938517662916915477487152993485711486090411172668266513002198576885"};

}  // namespace fathom::testing
