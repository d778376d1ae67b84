#pragma once

#include <string_view>

#include "fathom/location.h"

namespace fathom {

/// The step with that map, as folds and a power if it equals such a step. Throws an InputError with the cause
/// alone.
Step step_of_map(std::string_view text);

}  // namespace fathom
