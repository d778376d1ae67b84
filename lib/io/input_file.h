#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "io/descriptor.h"

namespace fathom {

/// Bytes that any thread can read at any offset. Every failure is an InputError that names them.
class InputFile {
 public:
  /// A pipe is read into memory, and "-" is standard input.
  explicit InputFile(const std::filesystem::path& path);
  InputFile(std::string_view bytes, std::string name);

  const std::string& name() const { return name_; }
  bool in_memory() const { return !file_; }
  std::uint64_t size() const { return size_; }
  void read(std::uint64_t offset, std::span<char> out) const;

  [[noreturn]] void fail(std::string_view cause) const;

 private:
  void read_into_memory();

  std::string name_;
  Descriptor file_;  // None when the bytes are in memory.
  std::string memory_;
  std::uint64_t size_ = 0;
};

}  // namespace fathom
