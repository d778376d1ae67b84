#pragma once

#include <string>

#include "number/hdr.h"

namespace fathom {

/// The nearest HdrFloat. Throws InputError if the text is no decimal.
HdrFloat parse_hdr(const std::string& decimal);

/// Scientific notation with that many significant digits.
std::string to_decimal(HdrFloat value, int digits);

}  // namespace fathom
