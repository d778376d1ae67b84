#include "zoom/movie/movie.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "text/words.h"
#include "zoom/movie/caption.h"

namespace fathom {
namespace {

constexpr int kMaxEncoderThreads = 16;
constexpr double kAudioFadeSeconds = 0.5;

struct stat status_of(int descriptor) {
  struct stat status = {};
  fstat(descriptor, &status);
  return status;
}

Descriptor open_audio(const std::string& path) {
  Descriptor file(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!file) throw InputError(fmt::format("--audio: {}: cannot read it: {}", path, system_cause()));
  if (!S_ISREG(status_of(file.get()).st_mode))
    throw InputError(fmt::format("--audio: {} is not a file", path));
  return file;
}

std::string_view y4m_name(PixelFormat format) {
  if (format.chroma_columns == 1) return format.bits == 8 ? "444" : "444p10";
  if (format.chroma_rows == 1) return "422p10";
  return format.bits == 8 ? "420jpeg" : "420p10";
}

}  // namespace

Movie::Movie(const std::string& path, int width, int height, MovieOptions options, Monitor& monitor)
    : width_(width),
      height_(height),
      options_(std::move(options)),
      monitor_(monitor),
      encoding_(path, width, height, options_),
      file_(path, monitor),
      audio_(options_.audio ? open_audio(*options_.audio) : Descriptor()) {
  if (isatty(file_.descriptor()) != 0)
    throw InputError("a movie cannot go to a terminal; pipe or redirect it");
  if (encoding_.format.chroma_columns == 1) {
    monitor.warn(
        fmt::format("an odd size needs 4:4:4 chroma in {}, which some players cannot show", encoding_.codec));
  }
  if (!encoding_.is_y4m()) file_.make_seekable();
  if (needs_ffmpeg()) choose_encoder();
}

void Movie::choose_encoder() {
  const auto failure = [this](bool with_extras) -> std::string {
    try {
      try_encoder(with_extras);
      return {};
    } catch (const FfmpegFailure& error) {
      return error.what();
    }
  };
  std::string cause;
  for (const std::string& encoder : encoding_.encoders) {
    encoder_ = encoder;
    const std::string whole_failure = failure(true);
    if (whole_failure.empty()) return;
    cause = options_.audio || options_.caption ? failure(false) : whole_failure;
    if (!cause.empty()) continue;
    if (!options_.audio) throw Error("--caption: " + whole_failure);
    throw InputError(fmt::format("--audio: cannot add {}{}: {}", *options_.audio,
                                 options_.caption ? " and the caption" : "", whole_failure));
  }
  throw Error(fmt::format("cannot encode {}: {}", encoding_.is_y4m() ? "Y4M" : encoding_.codec, cause));
}

void Movie::try_encoder(bool with_extras) {
  const Descriptor scratch(memfd_create("trial", MFD_CLOEXEC));
  spawn(
      scratch.get(), 1, [](int) { return "1"; }, with_extras);
  write_header();
  add(blank_frame());
  ffmpeg_->finish();
  ffmpeg_.reset();
}

void Movie::spawn(int output, int frames, const ZoomOf& zoom_of, bool with_extras) {
  std::vector<int> files = {output};
  std::string line;
  if (with_extras && audio_) {
    const double seconds = frames / options_.rate.per_second();
    const double fade = std::min(kAudioFadeSeconds, seconds / 10);
    files.push_back(audio_.get());
    line += fmt::format(
        "-protocol_whitelist file -i {} -map 0:v -map 1:a:0 -map_metadata -1 -map_chapters -1 -c:a {} "
        "-af apad,atrim=duration={:f},afade=t=out:st={:f}:d={:f} ",
        Ffmpeg::name_of(files.size() - 1), encoding_.audio_encoder, seconds, seconds - fade, fade);
  }
  // ProRes takes its tags from the frames.
  line += "-vf setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";
  Descriptor caption;
  if (with_extras && options_.caption) {
    caption = caption_file(*options_.caption, width_, height_, options_.rate, frames, zoom_of);
    files.push_back(caption.get());
    line += ",ass=" + Ffmpeg::name_of(files.size() - 1);
  }
  if (!encoding_.is_y4m()) line += " -c:v " + encoder_;
  line +=
      fmt::format(" -threads {} {} {}", std::min(tbb::this_task_arena::max_concurrency(), kMaxEncoderThreads),
                  encoding_.container, encoding_.is_y4m() ? Ffmpeg::stream_of(0) : Ffmpeg::name_of(0));
  const std::vector<std::string_view> words = split(line, ' ');
  ffmpeg_.emplace(std::vector<std::string>(words.begin(), words.end()), files, monitor_);
}

void Movie::start(int frames, const ZoomOf& zoom_of) {
  if (needs_ffmpeg()) spawn(file_.descriptor(), frames, zoom_of, true);
  write_header();
}

// Y4M has no standard tag for the matrix; readers pass over ours.
void Movie::write_header() {
  const auto [frames, seconds] = options_.rate;
  const std::int64_t common = std::gcd(frames, seconds);
  write(fmt::format("YUV4MPEG2 W{} H{} F{}:{} Ip A1:1 C{} XCOLORRANGE=LIMITED XMATRIX=BT709\n", width_,
                    height_, frames / common, seconds / common, y4m_name(encoding_.format)));
}

void Movie::write(std::string_view text, Bytes bytes) {
  const std::array<Bytes, 2> pieces = {std::as_bytes(std::span(text)), bytes};
  ffmpeg_ ? ffmpeg_->write(pieces) : file_.write(pieces);
}

void Movie::commit() {
  if (ffmpeg_) ffmpeg_->finish();
  if (!encoding_.is_y4m() && status_of(file_.descriptor()).st_size == 0) throw Error("ffmpeg wrote nothing");
  file_.commit();
}

}  // namespace fathom
