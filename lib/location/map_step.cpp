#include "location/map_step.h"

#include "fathom/error.h"
#include "text/words.h"

namespace fathom {

Step step_of_map(std::string_view text) {
  if (trim(text).empty()) throw InputError("the map is empty");
  return {.map = std::string(text)};
}

void check_start(std::string_view text) {
  if (trim(text).empty()) throw InputError("the expression is empty");
}

}  // namespace fathom
