#pragma once

#include "look/look.h"
#include "text/field.h"
#include "text/json.h"

namespace fathom {

/// Reads the value of a location's "look": a name, which replaces `look`, or an object, whose settings
/// replace those of `look` one by one. An object's "name" gives it another look to start from.
void merge_look(const Field& field, Look& look);

/// Whether a look's object may have this key.
bool is_look_key(std::string_view key);

/// Every setting, so that the result does not depend on the look that it is merged into.
Json look_to_json(const Look& look);

}  // namespace fathom
