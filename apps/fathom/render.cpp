#include <fmt/core.h>
#include <tbb/task_arena.h>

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

constexpr double kManyUndecided = 0.005;

struct Seconds {
  double cached_reference = 0;
  double setup = 0;
  double total = 0;
};

void warn_of_undecided(const Frame& frame, Monitor& monitor) {
  const FrameStats stats = frame.stats();
  const double share = static_cast<double>(stats.undecided) / std::max<std::int64_t>(stats.samples, 1);
  if (share <= kManyUndecided) return;
  monitor.warn(fmt::format(
      "{:.1f}% of the pixels are undecided at the limit of {} iterations, and are drawn as interior; raise "
      "--iterations, or use --iterations auto",
      100 * share, frame.iterations()));
}

Json stats_json(const Frame& frame, const Location& location, Shard shard, Seconds seconds) {
  const FrameStats stats = frame.stats();
  const double pixels = std::max(static_cast<double>(location.width) * rows_in(shard, location.height), 1.0);
  const auto per_pixel = [&](std::int64_t total) {
    return Json::number(static_cast<double>(total) / pixels);
  };
  return Json::object()
      .add("seconds", Json::object()
                          .add("reference", Json::number(stats.reference_seconds + seconds.cached_reference))
                          .add("tree", Json::number(stats.tree_seconds))
                          .add("probes", Json::number(stats.probe_seconds))
                          .add("pixels", Json::number(seconds.total - seconds.setup))
                          .add("total", Json::number(seconds.total)))
      .add("instruction_set", Json::string(stats.instruction_set))
      .add("threads", Json::integer(tbb::this_task_arena::max_concurrency()))
      .add("width", Json::integer(location.width))
      .add("height", Json::integer(location.height))
      .add("iterations", Json::integer(frame.iterations()))
      .add("orbit_length", Json::integer(stats.orbit_length))
      .add("epsilon", Json::number(stats.epsilon))
      .add("samples_per_pixel", per_pixel(stats.samples))
      .add("steps_per_pixel", per_pixel(stats.steps))
      .add("jumps_per_pixel", per_pixel(stats.jumps))
      .add("undecided_samples", Json::integer(stats.undecided));
}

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
  stats.write(stats_json(frame, location, shard, {cached, setup, clock.seconds()}));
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
