#include "zoom/sequence.h"

#include <fmt/core.h>

#include <algorithm>

#include "fathom/error.h"
#include "text/words.h"
#include "zoom/camera.h"
#include "zoom/frame_files.h"
#include "zoom/sequence_monitor.h"

namespace fathom {
namespace {

// The pattern from whose files the movie is made, if the job has both.
const FramePattern* movie_source(const ZoomJob& job) {
  if (!job.movie || job.patterns.empty()) return nullptr;
  for (const FramePattern& pattern : job.patterns) {
    if (lower_case(pattern.name(0)).ends_with(".png")) return &pattern;
  }
  throw InputError(fmt::format("{}: a movie can only be made from frames that are PNG files", *job.movie));
}

void write_frames(const ZoomJob& job, Camera& camera, SequenceMonitor& frames, ZoomStats& stats,
                  Monitor& monitor) {
  const FrameFiles files(job, camera.frames());
  files.prepare(monitor);

  std::vector<int> missing;
  const std::vector<int> share = frames_of_shard(camera.frames(), job.shard, job.method);
  for (const int frame : share) {
    frames.start_frame("checking frames", frame, stats.kept, static_cast<int>(share.size()));
    if (files.is_finished(frame)) {
      ++stats.kept;
    } else {
      missing.push_back(frame);
    }
  }
  if (stats.kept > 0) monitor.note(fmt::format("keeping {} finished frames of {}", stats.kept, share.size()));

  for (const int frame : missing) {
    frames.start_frame("frames", frame, stats.made, static_cast<int>(missing.size()));
    Outputs outputs = files.open(frame, monitor);
    camera.write(frame, outputs);
    ++stats.made;
  }
  frames.finish();
}

}  // namespace

std::vector<int> frames_of_shard(int frames, Shard shard, ZoomMethod method) {
  // With four runs each, dealt forwards and backwards in turn, a steady rise in cost cancels out.
  constexpr std::int64_t kRuns = 4;
  const bool in_runs = method == ZoomMethod::kFast && frames >= kRuns * shard.count;
  std::vector<int> share;
  for (int frame = 0; frame < frames; ++frame) {
    const std::int64_t run = in_runs ? frame * kRuns * shard.count / frames : frame;
    const std::int64_t turn = run % shard.count;
    const bool backwards = in_runs && run / shard.count % 2 != 0;
    if (shard.index == (backwards ? shard.count - 1 - turn : turn)) share.push_back(frame);
  }
  return share;
}

ZoomStats run_zoom(const ZoomJob& job, Monitor& monitor) {
  const FramePattern* source = movie_source(job);
  const int width = job.location.width;
  const int height = job.location.height;
  SequenceMonitor frames(monitor);
  Camera camera(job, monitor, frames);
  ZoomStats stats;

  // The movie is opened first, so that a bad name or a missing ffmpeg does not show up after days.
  std::optional<Movie> movie;
  if (job.movie) movie.emplace(*job.movie, width, height, job.movie_options, monitor);
  if (!job.patterns.empty()) write_frames(job, camera, frames, stats, monitor);
  if (movie) {
    VideoFrame video(width, height);
    for (int frame = 0; frame < camera.frames(); ++frame) {
      frames.start_frame("movie", frame, frame, camera.frames());
      if (source != nullptr) {
        video.read_png(source->name(frame));
      } else {
        camera.draw(frame, video);
        ++stats.made;
      }
      movie->add(video);
    }
    movie->commit();
    frames.finish();
  }
  stats.totals = camera.totals();
  return stats;
}

void prepare_zoom(const ZoomJob& job, Monitor& monitor) {
  const Camera camera(job, monitor, monitor);
  FrameFiles(job, camera.frames()).prepare(monitor);
  camera.fetch_reference();
}

}  // namespace fathom
