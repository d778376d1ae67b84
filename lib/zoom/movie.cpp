#include "zoom/movie.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <numeric>

#include "fathom/error.h"
#include "text/words.h"

namespace fathom {
namespace {

struct Container {
  std::string_view extension;
  std::string_view muxer;  // ffmpeg's name for it; empty for what we write ourselves.
};

constexpr std::array<Container, 5> kContainers = {
    {{".y4m", ""}, {".mp4", "mp4"}, {".mov", "mov"}, {".mkv", "matroska"}, {".webm", "webm"}}};
constexpr int kMaxEncoderThreads = 16;

const Container* container_of(std::string_view path) {
  const std::string extension =
      path == "-" ? ".y4m" : lower_case(std::filesystem::path(path).extension().string());
  const auto* found = std::ranges::find(kContainers, extension, &Container::extension);
  return found == kContainers.end() ? nullptr : found;
}

std::vector<std::string> encoding(std::string_view muxer, bool full_chroma, const MovieOptions& options) {
  const std::string codec =
      muxer == "webm" ? "libvpx-vp9 -b:v 0 -cpu-used 4 -row-mt 1" : "libx264 -preset " + options.preset;
  const std::string line = fmt::format(
      "-c:v {} -crf {} -threads {} -pix_fmt {} -color_range tv -colorspace bt709 -color_primaries bt709 "
      "-color_trc iec61966-2-1 -chroma_sample_location center {} -f {}",
      codec, options.crf, std::min(tbb::this_task_arena::max_concurrency(), kMaxEncoderThreads),
      full_chroma ? "yuv444p" : "yuv420p", muxer == "mp4" || muxer == "mov" ? "-movflags +faststart" : "",
      muxer);
  const std::vector<std::string_view> words = split_words(line);
  return {words.begin(), words.end()};
}

}  // namespace

bool is_movie(std::string_view path) { return container_of(path) != nullptr; }

Movie::Movie(const std::string& path, int width, int height, const MovieOptions& options, Monitor& monitor)
    : file_(path, monitor) {
  if (isatty(file_.descriptor()) != 0)
    throw InputError("a movie cannot go to a terminal; pipe or redirect it");
  if (const std::string_view muxer = container_of(path)->muxer; !muxer.empty()) {
    const bool full_chroma = muxer != "webm" && (width % 2 != 0 || height % 2 != 0);
    if (full_chroma) monitor.warn("an odd size needs 4:4:4 chroma in H.264, which some players cannot show");
    file_.make_seekable();
    encoder_.emplace(encoding(muxer, full_chroma, options), file_.descriptor(), monitor);
  }
  // Y4M has no standard tag for the matrix; readers pass over ours.
  const std::int64_t common = std::gcd(options.rate.frames, options.rate.seconds);
  write(fmt::format("YUV4MPEG2 W{} H{} F{}:{} Ip A1:1 C420jpeg XCOLORRANGE=LIMITED XMATRIX=BT709\n", width,
                    height, options.rate.frames / common, options.rate.seconds / common));
}

void Movie::add(const VideoFrame& frame) { write("FRAME\n", frame.bytes()); }

void Movie::write(std::string_view text, Bytes bytes) {
  const std::array<Bytes, 2> pieces = {std::as_bytes(std::span(text)), bytes};
  encoder_ ? encoder_->write(pieces) : file_.write(pieces);
}

void Movie::commit() {
  if (encoder_) {
    encoder_->finish();
    struct stat written = {};
    if (fstat(file_.descriptor(), &written) != 0 || written.st_size == 0) throw Error("ffmpeg wrote nothing");
  }
  file_.commit();
}

}  // namespace fathom
