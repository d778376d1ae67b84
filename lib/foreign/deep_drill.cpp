#include "foreign/deep_drill.h"

#include <fmt/core.h>

#include "foreign/unused_keys.h"
#include "location/transform.h"
#include "location/values.h"
#include "text/words.h"

namespace fathom {
namespace {

constexpr ProgramDefaults kDeepDrillDefaults = {800, 1e32, 1920, 1080};

/// How it computes and stores a picture, and its movies.
constexpr std::string_view kComputingTables =
    "approximation areacheck attractorcheck map mapfile periodcheck perturbation video";
constexpr std::string_view kColorTables = "distance gpu image lighting palette texture";

}  // namespace

void merge_deep_drill(const Field& root, Draft& draft, Monitor& monitor) {
  Location& location = draft.location;
  const auto real = root.find("location.real");
  const auto imag = root.find("location.imag");
  if (real || imag) {
    draft.start_view(kDeepDrillDefaults);
    location.center = {real ? read_coordinate(*real) : "0", imag ? read_coordinate(*imag) : "0"};
    draft.set_zoom("1");
    location.transform.matrix = kAxisDown;
  }
  if (const auto zoom = root.find("location.zoom")) draft.set_zoom(read_zoom(*zoom));
  if (const auto depth = root.find("location.depth")) draft.set_iterations(read_iterations(*depth));
  if (const auto radius = root.find("location.escape"))
    draft.set_escape_radius(nearest_escape_radius(read_finite(*radius), *radius, monitor));
  draft.merge_size(root, "image.width", "image.height");
  for (const Field& field : root.unused()) {
    const std::string table = lower_case(field.path().substr(0, field.path().find('.')));
    if (is_among(table, kColorTables))
      monitor.warn(field.describe("ignored; fathom's look sets the colours"));
  }
  report_unused_keys(root, fmt::format("{} {}", kComputingTables, kColorTables),
                     real && imag ? Center::kGiven : Center::kMissing, monitor);
}

}  // namespace fathom
