// Kalles Fraktaler's HybridFormula: LOOP/STANZA/STANZA..., where the stanzas before number LOOP run once. A
// stanza is REPEATS|STAGE|STAGE..., a stage is MONOMIAL;MONOMIAL;OPERATION, and a monomial is
// abs_x,abs_y,neg_x,neg_y,power,re,im.
#pragma once

#include <string>

#include "foreign/losses.h"
#include "location/iteration.h"
#include "text/field.h"

namespace fathom {

Iteration read_kf_hybrid(const Field& field);
std::string write_kf_hybrid(const Iteration& iteration, const Losses& losses);

}  // namespace fathom
