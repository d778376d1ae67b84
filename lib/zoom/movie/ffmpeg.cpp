#include "zoom/movie/ffmpeg.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <system_error>
#include <thread>

#include "base/cancel.h"
#include "text/words.h"

namespace fathom {
namespace {

constexpr int kFirstFile = 3;
constexpr int kPipeBytes = 1 << 20;

[[noreturn]] void cannot_start(int error) {
  if (error == ENOENT) throw Error("movies need ffmpeg, which is not on the PATH (apt-get install ffmpeg)");
  throw Error("cannot start ffmpeg: " + std::generic_category().message(error));
}

}  // namespace

std::string Ffmpeg::name_of(std::size_t file) { return fmt::format("/dev/fd/{}", kFirstFile + file); }

std::string Ffmpeg::stream_of(std::size_t file) { return fmt::format("pipe:{}", kFirstFile + file); }

Ffmpeg::Ffmpeg(const std::vector<std::string>& options, const std::vector<int>& files, Monitor& monitor)
    : monitor_(monitor), log_(memfd_create("ffmpeg-log", MFD_CLOEXEC)) {
  std::array<int, 2> ends{};
  if (!log_ || pipe2(ends.data(), O_CLOEXEC) != 0) cannot_start(errno);
  const Descriptor theirs(ends[0]);
  const Descriptor ours(ends[1]);
  fcntl(ours.get(), F_SETPIPE_SZ, kPipeBytes);
  pipe_.emplace(fmt::format("/dev/fd/{}", ours.get()), monitor);
  spawn(options, theirs.get(), files);
}

Ffmpeg::~Ffmpeg() {
  if (process_ == 0) return;
  kill(process_, SIGKILL);
  waitpid(process_, nullptr, 0);
}

void Ffmpeg::spawn(const std::vector<std::string>& options, int input, const std::vector<int>& files) {
  // Without -xerror it exits with 0 when the disk fills up as it ends the file.
  std::vector<std::string> words = {"ffmpeg", "-nostdin", "-v",           "error", "-xerror",
                                    "-y",     "-f",       "yuv4mpegpipe", "-i",    "pipe:0"};
  words.insert(words.end(), options.begin(), options.end());
  std::vector<char*> argv(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();

  // Copies with high numbers cannot be overwritten as the files get theirs.
  std::vector<Descriptor> copies(files.size());
  for (std::size_t k = 0; k < files.size(); ++k) {
    copies[k] = Descriptor(fcntl(files[k], F_DUPFD_CLOEXEC, kFirstFile + static_cast<int>(files.size())));
    if (!copies[k]) cannot_start(errno);
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, log_.get(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, log_.get(), STDERR_FILENO);
  for (int k = 0; k < std::ssize(copies); ++k)
    posix_spawn_file_actions_adddup2(&actions, copies[k].get(), kFirstFile + k);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
  const int error = posix_spawnp(&process_, argv[0], &actions, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) cannot_start(error);
}

void Ffmpeg::write(std::span<const Bytes> pieces) {
  try {
    pipe_->write(pieces);
  } catch (const Error&) {
    throw_if_cancelled(monitor_);
    fail(wait());
  }
}

void Ffmpeg::finish() {
  if (const int status = wait(); status != 0) fail(status);
}

int Ffmpeg::wait() {
  pipe_.reset();
  int status = -1;
  while (waitpid(process_, &status, WNOHANG) == 0) {
    throw_if_cancelled(monitor_);
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  process_ = 0;
  return status;
}

void Ffmpeg::fail(int status) const {
  std::string ending = "stopped before the last frame";
  if (WIFSIGNALED(status)) ending = fmt::format("was killed by signal {}", WTERMSIG(status));
  if (WIFEXITED(status) && status != 0) ending = fmt::format("failed with status {}", WEXITSTATUS(status));
  std::array<char, 600> log{};
  if (pread(log_.get(), log.data(), log.size() - 1, 0) <= 0) {
    // On some systems, this is how posix_spawn says that it found no such program.
    if (WIFEXITED(status) && WEXITSTATUS(status) == 127) cannot_start(ENOENT);
    throw FfmpegFailure("ffmpeg " + ending);
  }
  throw FfmpegFailure(fmt::format("ffmpeg {}: {}", ending, fmt::join(split(trim(log.data()), '\n'), "; ")));
}

}  // namespace fathom
