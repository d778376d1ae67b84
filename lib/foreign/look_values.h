// The parts of a look that other programs' files have in common.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "look/look.h"
#include "text/field.h"

namespace fathom {

/// Colours from bytes in threes, as typed. Errors are in the name of `field`.
std::vector<Color> read_colors(std::span<const std::string_view> bytes, const Field& field);

/// The length of a palette's cycle.
double read_cycle(const Field& field);

/// The fraction of a turn, in [0, 1].
double wrapped(double turns);

}  // namespace fathom
