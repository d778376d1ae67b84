#include <fmt/format.h>

#include "command.h"
#include "fathom/error.h"
#include "fathom/location_io.h"
#include "find/minibrot.h"
#include "io/output_file.h"
#include "location_options.h"
#include "shared_options.h"

namespace fathom::cli {
namespace {

int run(const Arguments& arguments, Monitor& monitor) {
  const Location location = load_location(arguments, monitor);
  const double share = arguments.number("--stop-at", 0, 1).value_or(1);
  OutputFile output(*arguments.text("--output"), monitor);
  const std::optional<Location> found = find_minibrot(location, share, monitor);
  if (!found) throw Error("no minibrot found in this view; try one that shows the edge of the set");
  output.write(to_json(*found));
  output.commit();
  monitor.note(fmt::format("found period {}; zoom {}", found->period, found->zoom));
  return kExitDone;
}

}  // namespace

Command find_command() {
  return {"find",
          "Write a location that frames the minibrot of lowest period in view",
          "LOCATION",
          join({{output_option("FILE", "The location to write, as JSON"),
                 {"--stop-at", "SHARE",
                  "Zoom only this share of the way, from 0 to 1: 0.5 shows an embedded Julia set"}},
                location_options()}),
          {"fathom find examples/kf_e14.json -o minibrot.json",
           "fathom find examples/kf_e14.json --stop-at 0.5 -o julia.json"},
          run};
}

}  // namespace fathom::cli
