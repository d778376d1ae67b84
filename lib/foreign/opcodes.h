// A step as the little program that Fraktaler 3 runs on z.
#pragma once

#include <string>

#include "fathom/location.h"
#include "foreign/losses.h"
#include "text/field.h"

namespace fathom {

Step read_opcodes(const Field& field);
std::string write_opcodes(const Step& step, const Losses& losses);

}  // namespace fathom
