#include "signals.h"

#include <dirent.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <chrono>
#include <climits>
#include <csignal>
#include <string_view>
#include <thread>

namespace fathom::cli {
namespace {

constexpr std::chrono::milliseconds kGrace{400};
constexpr std::string_view kTemporarySuffix = ".fathom-tmp";

std::atomic<int> received{0};

// Temporary files have names only on file systems without O_TMPFILE. The library keeps no list of them,
// but the kernel does.
void remove_temporary_files() {
  DIR* descriptors = opendir("/proc/self/fd");
  if (descriptors == nullptr) return;
  while (const dirent* entry = readdir(descriptors)) {
    std::array<char, PATH_MAX> path{};
    readlinkat(dirfd(descriptors), entry->d_name, path.data(), path.size() - 1);
    if (std::string_view(path.data()).ends_with(kTemporarySuffix)) unlink(path.data());
  }
  closedir(descriptors);
}

}  // namespace

void watch_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGCHLD, SIG_DFL);  // If it came to us ignored, ffmpeg's exit status would be lost.

  sigset_t stops;
  sigemptyset(&stops);
  sigaddset(&stops, SIGINT);
  sigaddset(&stops, SIGTERM);
  struct sigaction hangup = {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaddset(&stops, SIGHUP);  // Under nohup it stays ignored.
  pthread_sigmask(SIG_BLOCK, &stops, nullptr);

  std::thread([stops] {
    int number = 0;
    sigwait(&stops, &number);
    received = number;
    std::this_thread::sleep_for(kGrace);
    exit_now(stop_status());
  }).detach();
}

int stop_signal() { return received.load(std::memory_order_relaxed); }

void exit_now(int status) {
  remove_temporary_files();
  _exit(status);
}

}  // namespace fathom::cli
