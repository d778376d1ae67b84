#include <fmt/core.h>

#include "cache/orbit_cache.h"
#include "image_options.h"
#include "location_options.h"
#include "picture/bands.h"
#include "picture/part.h"
#include "picture/picture.h"
#include "shared_options.h"
#include "stats.h"

namespace fathom::cli {
namespace {

int render(const Arguments& arguments, Monitor& monitor) {
  const Stopwatch clock;
  const Location location = load_location(arguments, monitor);
  FrameOptions tracing = frame_options(arguments);
  PaintOptions painting;
  painting.uniform_samples = arguments.has("--uniform-samples");
  OutputOptions writing = output_options(arguments);
  const Shard shard = shard_choice(arguments);
  if (arguments.has("--shard")) {
    writing.shard = shard;
    writing.text.emplace(kPartSettingsKey,
                         fmt::format("bla={} epsilon={} uniform={}", tracing.bla, tracing.epsilon.value_or(0),
                                     painting.uniform_samples));
  }
  StatsFile stats(arguments, monitor);
  Outputs outputs(arguments.all("--output"), writing, arguments.inputs, monitor);

  tracing.extras = extras_for(location, outputs);
  const Stopwatch reference_clock;
  const auto cache = arguments.text("--cache");
  auto reference = cache ? cached_reference(*cache, location, Projection::kFlat, monitor) : nullptr;
  const double cached = reference_clock.seconds();
  const Frame frame(location, tracing, monitor, std::move(reference));
  const double setup = clock.seconds();
  write_picture(frame, location, painting, outputs, monitor);
  if (location.iterations) warn_of_undecided(frame, monitor);
  FrameStats totals = frame.stats();
  totals.reference_seconds += cached;
  const double pixels = static_cast<double>(location.width) * rows_in(shard, location.height);
  const double total = clock.seconds();
  stats.write(stats_json(totals, location, pixels, total - setup, total)
                  .add("iterations", Json::integer(frame.iterations())));
  return kExitDone;
}

}  // namespace

Command render_command() {
  return {.name = "render",
          .summary = "Render one image, as a lit PNG or as raw EXR",
          .inputs = "LOCATION...",
          .options = join({{images_option()},
                           location_options(),
                           {uniform_samples_option(), depth_option(), channels_option()},
                           accuracy_options(),
                           batch_options("Render part K of N of the rows, for `fathom merge`")}),
          .examples = {"fathom render examples/flake.json -o flake.png",
                       "fathom render --center=-0.7453,0.1127 --zoom 300 --samples 16 -o a.png -o a.exr"},
          .run = render};
}

}  // namespace fathom::cli
