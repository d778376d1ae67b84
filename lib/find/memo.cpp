#include "find/memo.h"

#include <fmt/core.h>

#include <chrono>
#include <fstream>
#include <iterator>

#include "base/cancel.h"
#include "base/checksum.h"
#include "io/output_file.h"

namespace fathom {
namespace {

// Answers hold structs as they lie in memory: a change to one needs a new version.
constexpr int kVersion = 1;
constexpr std::size_t kSealLength = 16;
// Anything quicker is not worth a file.
constexpr std::chrono::milliseconds kLeastWork{250};

}  // namespace

Memo::Memo(std::filesystem::path folder, std::string subject, Monitor& monitor)
    : folder_(std::move(folder)), subject_(std::move(subject)), monitor_(monitor) {
  std::error_code error;
  if (!folder_.empty()) std::filesystem::create_directories(folder_, error);
  if (error) throw InputError(fmt::format("cannot use {} as a cache: {}", folder_.string(), error.message()));
}

std::string Memo::recall(const std::function<std::string()>& question,
                         const std::function<std::string()>& work) const {
  if (folder_.empty()) return work();
  const std::string key = subject_ + question();
  const auto path = folder_ / fmt::format("{}.v{}.find", digest(key), kVersion);
  if (std::ifstream file{path, std::ios::binary}) {
    const std::string stored(std::istreambuf_iterator<char>(file), {});
    std::string answer = stored.substr(std::min(kSealLength, stored.size()));
    if (stored.starts_with(digest(answer + key))) return answer;
    monitor_.warn(fmt::format("{} is damaged; that part of the search is done again", path.string()));
  }

  const auto start = std::chrono::steady_clock::now();
  std::string answer = work();
  if (std::chrono::steady_clock::now() - start < kLeastWork) return answer;
  try {
    OutputFile file(path, monitor_);
    file.write(digest(answer + key) + answer);
    file.commit();
  } catch (const Error& failure) {
    throw_if_cancelled(monitor_);
    monitor_.warn(fmt::format("{}; that part of the search is not kept", failure.what()));
  }
  return answer;
}

}  // namespace fathom
