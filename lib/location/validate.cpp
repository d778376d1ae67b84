#include "location/validate.h"

#include "fathom/error.h"
#include "location/json_format.h"
#include "text/words.h"

namespace fathom {
namespace {

/// A file's numbers are tidied as they are read; these reach the arithmetic as they stand.
void require_plain(const std::string& number, const std::string& key) {
  if (number.find_first_not_of("0123456789+-.eE") != std::string::npos) {
    throw InputError("location: " + key + ": " + in_quotes(number) + " is not a plain decimal number");
  }
}

}  // namespace

void validate(const Location& location) {
  const Json json = location_to_json(location);
  Draft draft;
  merge_json(Field(json, "location"), draft);

  require_plain(location.center.re, "center.re");
  require_plain(location.center.im, "center.im");
  require_plain(location.zoom, "zoom");
  if (location.julia) {
    require_plain(location.julia->re, "julia.re");
    require_plain(location.julia->im, "julia.im");
  }
}

}  // namespace fathom
