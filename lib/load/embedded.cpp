#include "load/embedded.h"

#include <fmt/core.h>

#include "fathom/error.h"
#include "load/text.h"
#include "location/values.h"
#include "text/words.h"

namespace fathom {
namespace {

const ImageText::value_type* foreign_parameters(const ImageInfo& image) {
  for (const std::string_view wanted : {"Fraktaler3", "KallesFraktaler2+", "Comment"}) {
    for (const auto& entry : image.text) {
      // Any program may leave a comment.
      const bool parameters = wanted != "Comment" || entry.second.find("Zoom: ") != std::string::npos ||
                              entry.second.find("fraktaler-3") != std::string::npos;
      if (parameters && same_name(entry.first, wanted)) return &entry;
    }
  }
  return nullptr;
}

void take_size(const ImageInfo& image, const std::string& name, Draft& draft) {
  const Json width = Json::integer(image.width);
  const Json height = Json::integer(image.height);
  draft.set_size(read_image_side(Field(width, name, "width")),
                 read_image_side(Field(height, name, "height")));
}

}  // namespace

void merge_embedded(const ImageInfo& image, const std::string& name, Draft& draft, Monitor& monitor) {
  const auto part = [&](std::string_view key) { return fmt::format("{} ({})", name, key); };
  if (const auto ours = image.text.find(kLocationKey); ours != image.text.end()) {
    draft.start_view();
    merge_text(ours->second, part(ours->first), TextFormat::kJson, draft, monitor);
    draft.has_limit_of_image = true;
  } else if (const auto* theirs = foreign_parameters(image)) {
    const bool toml =
        theirs->first == "Fraktaler3" || theirs->second.find("fraktaler-3") != std::string::npos;
    merge_text(theirs->second, part(printable(theirs->first)), toml ? TextFormat::kToml : TextFormat::kKfr,
               draft, monitor);
    take_size(image, name, draft);
  } else {
    throw InputError(name + ": the image holds no location from fathom, Kalles Fraktaler or Fraktaler 3");
  }
}

Location location_of_raw(const ImageInfo& image, const std::string& name, Monitor& monitor) {
  const bool ours = image.text.contains(kLocationKey);
  Draft draft;
  try {
    if (ours || foreign_parameters(image) != nullptr) merge_embedded(image, name, draft, monitor);
  } catch (const InputError& error) {
    if (ours) throw;
    monitor.warn(fmt::format("{}; colouring it without its parameters", error.what()));
    draft = Draft();
  }
  if (!ours) take_size(image, name, draft);
  return draft.finish();
}

}  // namespace fathom
