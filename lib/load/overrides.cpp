#include "load/overrides.h"

#include <utility>

#include "fathom/error.h"
#include "load/source.h"
#include "location/json_format.h"
#include "location/values.h"
#include "text/words.h"

namespace fathom {
namespace {

/// The two halves of a flag's value, under the keys that they have in a file.
Json two_parts(std::string_view flag, std::string_view typed, char separator, std::string_view first_key,
               std::string_view second_key, std::string_view form) {
  const std::vector<std::string_view> parts = split(typed, separator);
  if (parts.size() != 2)
    throw InputError(std::string(flag) + ": " + in_quotes(typed) + " is not " + std::string(form));
  return Json::object().add(first_key, Json::string(parts[0])).add(second_key, Json::string(parts[1]));
}

Json size_json(std::string_view typed) {
  constexpr std::string_view kTimes = "\u00d7";
  std::string text = lower_case(typed);
  if (const std::size_t at = text.find(kTimes); at != std::string::npos)
    text.replace(at, kTimes.size(), 1, 'x');
  return two_parts("--size", text, 'x', "width", "height", "WxH, such as 1920x1080");
}

bool names_a_file(const std::string& look) {
  return look == "-" || look.find_first_of("./") != std::string::npos;
}

void merge_look_file(const std::string& path, Draft& draft, Monitor& monitor) {
  Draft from_file;
  from_file.location.look = draft.location.look;
  merge_source(path, from_file, monitor);
  if (from_file.location.look == draft.location.look)
    throw InputError("--look: " + printable(path) + " holds no look or palette");
  draft.location.look = from_file.location.look;
}

}  // namespace

Location load_location(const std::vector<std::string>& sources, const Overrides& overrides, Monitor& monitor,
                       Location base) {
  Draft draft(std::move(base));
  for (const std::string& source : sources) merge_source(source, draft, monitor);

  const auto merge_flag = [&](const char* flag, std::string_view key, Json value) {
    const Json root = Json::object().add(key, std::move(value));
    merge_json(Field(root, flag), draft);
  };
  if (overrides.size) merge_flag("--size", "image", size_json(*overrides.size));
  if (overrides.center) {
    merge_flag("--center", "center",
               two_parts("--center", *overrides.center, ',', "re", "im",
                         "RE,IM, such as -0.75,0.1; a decimal comma must be written as a point"));
  }
  if (overrides.zoom) merge_flag("--zoom", "zoom", Json::string(*overrides.zoom));
  if (overrides.iterations) merge_flag("--iterations", "iterations", Json::string(*overrides.iterations));
  if (overrides.samples)
    merge_flag("--samples", "image", Json::object().add("samples", Json::string(*overrides.samples)));
  if (overrides.look && names_a_file(*overrides.look)) {
    merge_look_file(*overrides.look, draft, monitor);
  } else if (overrides.look) {
    merge_flag("--look", "look", Json::string(*overrides.look));
  }
  return draft.finish();
}

std::string parse_zoom(std::string_view typed, std::string_view flag) {
  const Json value = Json::string(typed);
  return read_zoom(Field(value, std::string(flag)));
}

}  // namespace fathom
