#include "zoom/frame_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/cancel.h"
#include "base/checksum.h"
#include "fathom/location_io.h"
#include "zoom/strips/stored_strips.h"

namespace fathom {
namespace {

// Everything that decides what the files hold.
std::vector<Stamp::Setting> settings_of(const ZoomJob& job, const ZoomPath& path) {
  Location location = job.location;
  location.credit.clear();
  const Motion& motion = path.motion();
  const StripLayout strips = job.strip_size.value_or(StripLayout{});
  std::vector<Stamp::Setting> settings = {
      {"--fast or --strips", std::to_string(static_cast<int>(job.method))},
      {"image size",
       fmt::format("{}x{} {}x{}", location.width, location.height, strips.width, strips.height)},
      {"location, look or samples", digest(to_json(location))},
      {"number of frames", std::to_string(motion.frames)},
      {"--from-zoom", digest(path.view(0).zoom)},
      {"--ease or --turn", fmt::format("{} {}", motion.ease, motion.turn)},
      {"--no-bla or --epsilon",
       fmt::format("{} {}", job.frame_options.bla, job.frame_options.epsilon.value_or(0))},
      {"--uniform-samples", fmt::format("{}", job.uniform_samples)},
      {"--depth or --channels",
       fmt::format("{} {}", job.output_options.png_depth, to_text(job.output_options.exr_channels))},
  };
  // These are left out unless they are in use, so that sequences of release 0.1.0 resume.
  if (motion.timeline) {
    settings.push_back({"timeline or --fps",
                        fmt::format("{} {}", digest(motion.timeline->text()), motion.seconds_per_frame)});
  }
  if (job.stored) settings.push_back({"--from-strips", digest(job.stored->deepest().series)});
  if (job.shutter > 0) settings.push_back({"--shutter", fmt::format("{}", job.shutter)});
  if (const int quality = job.output_options.jpeg_quality; quality != OutputOptions().jpeg_quality) {
    settings.push_back({"--quality", std::to_string(quality)});
  }
  return settings;
}

}  // namespace

FrameFiles::FrameFiles(const ZoomJob& job, const ZoomPath& path, int frames)
    : job_(job), frames_(frames), stamp_(settings_of(job, path)) {}

void FrameFiles::prepare(Monitor& monitor) const {
  for (const FramePattern& pattern : job_.patterns) {
    refuse_conflicts(pattern, monitor);
    // Only the last folder is made: more that are missing suggest a slip. Opening a frame reports those.
    std::error_code reported_later;
    std::filesystem::create_directory(pattern.folder(), reported_later);
    if (const std::string next = pattern.name(frames_); std::filesystem::exists(next, reported_later)) {
      monitor.warn(fmt::format("{} is past the end of this sequence, and is left as it is", next));
    }
  }
}

// Other shards' frames count too, or two sequences could end up mixed in one folder.
void FrameFiles::refuse_conflicts(const FramePattern& pattern, Monitor& monitor) const {
  for (int frame = 0; frame < frames_; ++frame) {
    throw_if_cancelled(monitor);
    const std::string name = pattern.name(frame);
    refuse_to_replace(name, job_.inputs);
    for (const std::string& other : job_.other_outputs) {
      if (same_output(name, other))
        throw InputError(fmt::format("{} is also the name of frame {}", other, frame));
    }
    if (job_.replace) continue;
    if (const std::string conflict = stamp_.conflict(name); !conflict.empty()) {
      throw InputError(fmt::format("{}: {}; use another folder, or --replace", name, conflict));
    }
  }
}

void FrameFiles::check_writable(int frame, Monitor& monitor) const {
  for (const FramePattern& pattern : job_.patterns) {
    if (is_stream(pattern.name(frame))) continue;
    const OutputFile never_committed(pattern.name(frame), monitor);
  }
}

bool FrameFiles::is_finished(int frame) const {
  return std::ranges::all_of(job_.patterns, [&](const FramePattern& pattern) {
    return stamp_.is_finished(pattern.name(frame), frame);
  });
}

std::optional<ImageText> FrameFiles::text_of(int frame) const {
  for (const FramePattern& pattern : job_.patterns) {
    if (stamp_.is_finished(pattern.name(frame), frame)) return read_image_info(pattern.name(frame)).text;
  }
  return std::nullopt;
}

Outputs FrameFiles::open(int frame, const ImageText& text, Monitor& monitor) const {
  std::vector<std::string> names(job_.patterns.size());
  std::ranges::transform(job_.patterns, names.begin(),
                         [&](const auto& pattern) { return pattern.name(frame); });
  OutputOptions options = job_.output_options;
  options.exr_checksum = true;
  // Strips are read again for every film, and unzipping them would take half of its time.
  if (job_.method == ZoomMethod::kStrips) options.exr_least_saving = 1.0 / 3;
  options.text.insert(text.begin(), text.end());
  options.text.emplace(kSequenceKey, stamp_.text(frame));
  return {names, options, job_.inputs, monitor};
}

}  // namespace fathom
