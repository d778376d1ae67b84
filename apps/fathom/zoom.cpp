#include <fmt/core.h>

#include <cmath>

#include "base/limits.h"
#include "command.h"
#include "fathom/error.h"
#include "image_options.h"
#include "load/overrides.h"
#include "location_options.h"
#include "shared_options.h"
#include "stats.h"
#include "text/words.h"
#include "zoom/sequence.h"

namespace fathom::cli {
namespace {

constexpr int kMaxFrames = 10'000'000;
constexpr int kMaxVideoSide = 16384;
constexpr double kMaxFrameRate = 1000;
constexpr double kDefaultDoublingsPerSecond = 2;

// Options that would be ignored are refused.
void refuse(const Arguments& arguments, std::initializer_list<std::string_view> options,
            std::string_view why) {
  for (const std::string_view option : options) {
    if (arguments.has(option)) throw InputError(fmt::format("{} {}", option, why));
  }
}

FrameRate frame_rate(const Arguments& arguments) {
  const std::string text = arguments.text("--fps").value_or("");
  if (const auto parts = split(text, '/'); parts.size() == 2) {
    const std::int64_t seconds = parse_integer("--fps", parts[1], 1, 10'000);
    return {parse_integer("--fps", parts[0], 1, std::llround(kMaxFrameRate) * seconds), seconds};
  }
  return {std::llround(1000 * arguments.number("--fps", 0.01, kMaxFrameRate).value_or(30)), 1000};
}

int frame_count(const Arguments& arguments, const ZoomJob& job) {
  if (const auto frames = arguments.integer("--frames", 1, kMaxFrames)) {
    refuse(arguments, {"--seconds"}, "and --frames cannot both set the length");
    return static_cast<int>(*frames);
  }
  const auto doublings = static_cast<double>(
      ZoomPath(job.location, {.from_zoom = job.motion.from_zoom, .frames = 2}).doublings());
  const double seconds =
      arguments.number("--seconds", 0.001, 1e9).value_or(doublings / kDefaultDoublingsPerSecond);
  const auto [rate, per] = job.movie_options.rate;
  const double frames = std::round(seconds * static_cast<double>(rate) / static_cast<double>(per));
  if (frames > kMaxFrames) {
    throw InputError(
        fmt::format("--seconds: {:.0f} frames are more than the limit of {}", frames, kMaxFrames));
  }
  return std::max(static_cast<int>(frames), 1);
}

void read_outputs(const Arguments& arguments, ZoomJob& job) {
  for (const std::string& path : arguments.all("--output")) {
    const std::string name = lower_case(path);
    if (name.ends_with(".png") || name.ends_with(".exr")) {
      job.patterns.emplace_back(path);
    } else if (!is_movie(path)) {
      throw InputError(fmt::format(
          "{}: give frames (.png, .exr), a movie (.mp4, .mkv, .mov, .webm, .y4m), or - for Y4M", path));
    } else if (job.movie) {
      throw InputError(fmt::format("{}: a run makes only one movie", path));
    } else {
      job.movie = path;
    }
  }
  if (job.movie) {
    refuse(arguments, {"--shard", "--strips"}, "makes no movie; write frames, as in -o 'frames/%05d.png'");
  }
  job.output_options = output_options(arguments);
  job.replace = arguments.has("--replace");
  job.shard = shard_choice(arguments);
  job.movie_options = {frame_rate(arguments),
                       static_cast<int>(arguments.integer("--crf", 0, 51).value_or(MovieOptions().crf)),
                       std::string(arguments.choice(
                           "--preset", {"veryfast", "ultrafast", "fast", "medium", "slow", "veryslow"}))};
}

StripLayout strip_size(const std::string& text) {
  const std::string size = lower_case(text);
  const auto sides = split(size, 'x');
  if (sides.size() != 2)
    throw InputError(fmt::format("--strip-size: '{}' is not WxH, such as 12288x1360", text));
  const auto side = [&](int i) {
    return static_cast<int>(parse_integer("--strip-size", sides[i], 1, limits::kImageSide));
  };
  return {.width = side(0), .height = side(1)};
}

void read_method(const Arguments& arguments, ZoomJob& job) {
  if (arguments.has("--strips")) {
    refuse(arguments, {"--fast", "--frames", "--seconds", "--fps", "--ease", "--turn"},
           "does not apply to --strips, which writes one file for each doubling");
    job.method = ZoomMethod::kStrips;
    job.motion.frames = 2;  // Only the two ends matter.
    if (const auto size = arguments.text("--strip-size")) job.strip_size = strip_size(*size);
    return;
  }
  refuse(arguments, {"--strip-size"}, "needs --strips");
  job.motion.frames = frame_count(arguments, job);
  if (!arguments.has("--fast")) return;
  refuse(arguments, {"--channels"}, "does not apply to --fast, whose frames hold only colours");
  job.method = ZoomMethod::kFast;
}

ZoomJob read_job(const Arguments& arguments, Monitor& monitor) {
  ZoomJob job;
  read_outputs(arguments, job);
  job.frame_options = frame_options(arguments);
  job.uniform_samples = arguments.has("--uniform-samples");
  job.cache = arguments.text("--cache");
  job.inputs = arguments.inputs;
  job.other_outputs = arguments.all("--stats");
  job.location = load_location(arguments, monitor);
  job.motion.from_zoom = parse_zoom(arguments.text("--from-zoom").value_or("1"), "--from-zoom");
  job.motion.ease = arguments.has("--ease");
  job.motion.turn = arguments.number("--turn", -1e9, 1e9).value_or(0);
  read_method(arguments, job);
  if ((job.movie || job.method != ZoomMethod::kFull) &&
      std::max(job.location.width, job.location.height) > kMaxVideoSide) {
    throw InputError(
        fmt::format("image size: a movie, --fast and --strips allow {} pixels a side", kMaxVideoSide));
  }
  return job;
}

int run(const Arguments& arguments, Monitor& monitor) {
  const Stopwatch clock;
  const ZoomJob job = read_job(arguments, monitor);
  if (arguments.has("--orbit-only")) {
    if (!job.cache) throw InputError("--orbit-only needs --cache");
    prepare_zoom(job, monitor);
    return kExitDone;
  }
  StatsFile stats(arguments, monitor);
  const ZoomStats result = run_zoom(job, monitor);
  const FrameStats& totals = result.totals;
  const double pixels = static_cast<double>(result.made) * job.location.width * job.location.height;
  const double setup = totals.reference_seconds + totals.tree_seconds + totals.probe_seconds;
  const double total = clock.seconds();
  stats.write(stats_json(totals, job.location, pixels, total - setup, total)
                  .add("frames_made", Json::integer(result.made))
                  .add("frames_kept", Json::integer(result.kept)));
  return kExitDone;
}

}  // namespace

Command zoom_command() {
  const Options sequence = {
      output_option("PATTERN|MOVIE", "Frames such as 'dir/%05d.png' or .exr; a movie; or - for Y4M", true),
      {"--frames", "N", "The number of frames"},
      {"--seconds", "S", "Or the length (default: two doublings a second)"},
      {"--fps", "RATE", "Frames a second, such as 60 or 30000/1001 (default: 30)"},
      {"--from-zoom", "Z0", "The first frame's zoom (default: 1)"},
      {"--ease", "", "Start and stop gently"},
      {"--turn", "DEGREES", "Turn the view by this much on the way"},
      {"--fast", "", "Resample the frames from an exponential map"},
      {"--strips", "", "Write that map's strips, for zoomasm, in place of frames"},
      {"--strip-size", "WxH", "Their size (default: enough for frames of --size)"},
      {"--replace", "", "Overwrite frames that were made with other settings"},
      {"--orbit-only", "", "Only put the reference orbit in the cache"},
      {"--crf", "N", "A movie's quality, from 0 (best) to 51 (default: 18)"},
      {"--preset", "ultrafast|veryfast|fast|medium|slow|veryslow", "H.264's effort (default: veryfast)"},
  };
  return {
      .name = "zoom",
      .summary = "Render the frames or the movie of a zoom that ends at a location",
      .inputs = "LOCATION...",
      .options = join({sequence,
                       location_options(),
                       accuracy_options(),
                       {uniform_samples_option(), depth_option(), channels_option()},
                       batch_options("Render only part K (from 0) of N of the frames")}),
      .examples = {"fathom zoom examples/kf_e50.json --seconds 60 --fast -o movie.mp4",
                   "fathom zoom examples/kf_e50.json --frames 600 -o 'frames/%05d.png' -o movie.mp4",
                   "fathom zoom examples/kf_e50.json --frames 600 -o - | ffplay -"},
      .run = run,
  };
}

}  // namespace fathom::cli
