// The keys of a .kfr that say what is iterated: its type or hybrid, power, factor and seed.
#pragma once

#include <optional>

#include "fathom/monitor.h"
#include "foreign/losses.h"
#include "location/iteration.h"
#include "text/field.h"

namespace fathom {

/// Empty if the file has none of those keys.
std::optional<Iteration> read_kf_formula(const Field& root, Monitor& monitor);

/// Whether the keys name a type whose orbits converge. Its bailout radius is then no escape radius.
bool is_kf_nova(const Field& root);

void add_kf_formula(const Iteration& iteration, Json& keys, const Losses& losses);

}  // namespace fathom
