#include "foreign/fractint_map.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "fathom/error.h"
#include "foreign/look_values.h"
#include "text/words.h"

namespace fathom {

void merge_fractint_map(std::string_view text, const std::string& name, Draft& draft) {
  std::vector<Color> colors;
  Json place;
  while (!text.empty()) {
    ++place.line;
    const std::string_view line = trim(take_line(text));
    if (is_blank_or_comment(line)) continue;
    const Field field(place, name);
    if (colors.size() == kMaxStops) field.fail(fmt::format("over the limit of {} colours", kMaxStops));
    std::vector<std::string_view> words = split_words(line.substr(0, line.find_first_of(";#")));
    words.resize(std::min<std::size_t>(words.size(), 3));
    colors.push_back(read_colors(words, field)[0]);
  }
  if (colors.empty()) throw InputError(name + ": the palette has no colours");

  Look look = look_of(draft.location);
  look.palette = evenly_spaced(colors);
  look.blend = Blend::kSrgb;
  draft.set_look(std::move(look));
}

}  // namespace fathom
