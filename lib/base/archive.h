#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace fathom {

/// Bytes on their way to a file or from it. One function, written against this, both stores a thing and
/// restores it, so the two cannot drift apart.
class Archive {
 public:
  virtual ~Archive() = default;

  /// Writes them, or overwrites them with what is read.
  virtual void bytes(std::span<std::byte> all) = 0;
  /// Writes a number of items, or reads one that the rest of the file has room for. Returns it.
  virtual std::size_t count(std::size_t items, std::size_t bytes_each) = 0;

  /// For types with no padding and no pointers.
  void values(auto&... items) { (bytes(std::as_writable_bytes(std::span(&items, 1))), ...); }
  void list(auto& items) {
    items.resize(count(items.size(), sizeof(items[0])));
    bytes(std::as_writable_bytes(std::span(items)));
  }
  void flag(bool& item) {
    std::uint64_t word = item ? 1 : 0;
    values(word);
    item = word != 0;
  }
};

}  // namespace fathom
