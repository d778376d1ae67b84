#include "io/input_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <array>

#include "fathom/error.h"

namespace fathom {
namespace {

constexpr std::size_t kMaxPipedBytes = std::size_t{1} << 30;
constexpr std::string_view kCutShort = "the file is cut short";

}  // namespace

InputFile::InputFile(const std::filesystem::path& path)
    : name_(path == "-" ? "standard input" : path.string()),
      file_(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                        : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  struct stat status = {};
  if (!file_ || ::fstat(file_.get(), &status) != 0) fail(system_cause());
  size_ = static_cast<std::uint64_t>(status.st_size);
  if (!S_ISREG(status.st_mode)) read_into_memory();
}

InputFile::InputFile(std::string_view bytes, std::string name)
    : name_(std::move(name)), memory_(bytes), size_(bytes.size()) {}

void InputFile::read_into_memory() {
  std::array<char, 1 << 16> buffer = {};
  while (const ssize_t size = ::read(file_.get(), buffer.data(), buffer.size())) {
    if (size < 0 && errno != EINTR) fail(system_cause());
    if (size < 0) continue;
    if (memory_.size() + size > kMaxPipedBytes) fail("an image of over 1 GiB must be a file, not a pipe");
    memory_.append(buffer.data(), size);
  }
  size_ = memory_.size();
  file_ = Descriptor();
}

void InputFile::read(std::uint64_t offset, std::span<char> out) const {
  if (offset > size_ || out.size() > size_ - offset) fail(kCutShort);
  if (!file_) {
    memory_.copy(out.data(), out.size(), offset);
    return;
  }
  while (!out.empty()) {
    const ssize_t size = ::pread(file_.get(), out.data(), out.size(), static_cast<off_t>(offset));
    if (size == 0) fail(kCutShort);
    if (size < 0) fail(system_cause());
    out = out.subspan(size);
    offset += size;
  }
}

void InputFile::fail(std::string_view cause) const { throw InputError(name_ + ": " + std::string(cause)); }

}  // namespace fathom
