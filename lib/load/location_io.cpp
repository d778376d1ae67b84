#include "fathom/location_io.h"

#include <utility>

#include "load/overrides.h"
#include "load/text.h"
#include "text/words.h"

namespace fathom {

Location load_location(const std::vector<std::string>& sources, Monitor& monitor) {
  return load_location(sources, Overrides{}, monitor);
}

Location parse_location(std::string_view text, std::string_view name, Monitor& monitor, Location base) {
  Draft draft(std::move(base));
  merge_text(text, printable(name), format_by_extension(name), draft, monitor);
  return draft.finish();
}

}  // namespace fathom
