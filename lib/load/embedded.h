// The parameters that fathom, Kalles Fraktaler and Fraktaler 3 store in their images.
#pragma once

#include <string>

#include "fathom/monitor.h"
#include "io/image_info.h"
#include "location/draft.h"

namespace fathom {

/// Throws an InputError if the image has no parameters.
void merge_embedded(const ImageInfo& image, const std::string& name, Draft& draft, Monitor& monitor);

/// The location of raw data that is only to be coloured. Another program's parameters may be missing,
/// or describe a shape that fathom cannot render; the result then has just the image's size.
Location location_of_raw(const ImageInfo& image, const std::string& name, Monitor& monitor);

}  // namespace fathom
