// The colours in Kalles Fraktaler's locations and palettes.
#pragma once

#include "fathom/monitor.h"
#include "foreign/losses.h"
#include "location/draft.h"
#include "text/field.h"

namespace fathom {

/// Replaces the look, if the file has a palette.
void merge_kf_colors(const Field& root, Draft& draft, Monitor& monitor);

/// Adds the keys that come nearest to a look.
void add_kf_colors(const Look& look, Json& keys, const Losses& losses);

}  // namespace fathom
