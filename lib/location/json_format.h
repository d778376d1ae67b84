// fathom's own format. schema/location.schema.json describes it.
#pragma once

#include "location/draft.h"
#include "text/field.h"

namespace fathom {

constexpr int kLocationVersion = 2;

/// `root` is a location, or a look on its own.
void merge_json(const Field& root, Draft& draft);

Json location_to_json(const Location& location);

}  // namespace fathom
