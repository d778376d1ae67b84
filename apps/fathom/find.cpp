#include <fmt/format.h>

#include "command.h"
#include "fathom/error.h"
#include "find/minibrot.h"
#include "location_options.h"
#include "location_output.h"
#include "shared_options.h"
#include "stats.h"

namespace fathom::cli {
namespace {

int run(const Arguments& arguments, Monitor& monitor) {
  const Stopwatch clock;
  const Location location = load_location(arguments, monitor);
  const double share = arguments.number("--stop-at", 0, 1).value_or(1);
  StatsFile stats(arguments, monitor);
  LocationOutput output(arguments, monitor);
  const std::optional<Location> found = find_minibrot(location, share, monitor);
  if (!found) throw Error("no minibrot found in this view; try one that shows the edge of the set");
  output.write(*found);
  stats.write(run_json(clock.seconds())
                  .add("period", Json::integer(found->period))
                  .add("zoom", Json::string(found->zoom)));
  monitor.note(fmt::format("found period {}; zoom {}", found->period, found->zoom));
  return kExitDone;
}

}  // namespace

Command find_command() {
  return {"find",
          "Write a location that frames the minibrot of lowest period in view",
          "LOCATION",
          join({location_output_options(),
                {{"--stop-at", "SHARE",
                  "Zoom only this share of the way, from 0 to 1: 0.5 shows an embedded Julia set"},
                 stats_option()},
                location_options()}),
          {"fathom find examples/kf_e14.json -o minibrot.json",
           "fathom find examples/kf_e14.json --stop-at 0.5 -o julia.json"},
          run};
}

}  // namespace fathom::cli
