#pragma once

#include "look/look.h"
#include "text/field.h"
#include "text/json.h"

namespace fathom {

/// Reads the value of a location's "look": a name, which replaces `look`, or an object, whose settings
/// replace those of `look` one by one. An object's "name" gives it another look to start from. One
/// with every key of version 1 is whole, and starts from nothing.
void merge_look(const Field& field, Look& look);

/// Whether a look's object may have this key.
bool is_look_key(std::string_view key);

/// A whole look, which replaces any that it is merged into.
Json look_to_json(const Look& look);

/// Whether that has only the keys of a version 1 location.
bool fits_version_1(const Look& look);

Color read_color(const Field& field);

}  // namespace fathom
