// A step as the little program that Fraktaler 3 runs on z.
#pragma once

#include <string>

#include "fathom/location.h"
#include "text/field.h"

namespace fathom {

/// Refuses, by the opcode's name, a program that is not folds, one power, and folds again.
Step read_opcodes(const Field& field);

std::string write_opcodes(const Step& step);

}  // namespace fathom
