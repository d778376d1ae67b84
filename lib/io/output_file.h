#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "fathom/monitor.h"

namespace fathom {

using Bytes = std::span<const std::byte>;

/// Throws an InputError if writing `output` would replace one of `inputs`, under any of its names.
/// The input "-" is standard input.
void refuse_to_replace(const std::filesystem::path& output, std::span<const std::string> inputs);

/// A file that appears whole under its name, on commit(), or not at all. Until then it has no name,
/// where the file system allows that, so even SIGKILL leaves nothing behind. A symbolic link is
/// followed, and a replaced file keeps its permissions. Pipes, devices and "-" (standard output) are
/// written in place; the program should ignore SIGPIPE.
class OutputFile {
 public:
  /// Throws an InputError if the path cannot be written, so open outputs before any long work. While
  /// waiting on a pipe it watches `monitor`, which must outlive it.
  OutputFile(std::filesystem::path path, Monitor& monitor);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  const std::filesystem::path& path() const { return path_; }
  /// For a child process that does the writing.
  int descriptor() const { return spool_ >= 0 ? spool_ : descriptor_; }

  /// Allows write_at() and seeking on a pipe or a device, by holding the data in a temporary file
  /// until commit(). Call it before writing.
  void make_seekable();
  /// Claims disk space for a file of exactly this size, so that a full disk is found out early.
  void reserve(std::uint64_t size);

  void write(std::string_view text);
  void write(std::span<const Bytes> pieces);
  void write_at(std::uint64_t offset, Bytes bytes);
  void commit();

 private:
  void open_in_place();
  void open_temporary();
  void write_to(int descriptor, std::span<const Bytes> pieces);
  void drain_spool();
  void close_all();
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  std::filesystem::path target_;     // With links followed; empty when written in place.
  std::filesystem::path temporary_;  // Empty while the file has no name.
  Monitor& monitor_;
  int descriptor_ = -1;
  int spool_ = -1;
};

}  // namespace fathom
