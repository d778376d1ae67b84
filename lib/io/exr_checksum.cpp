#include "io/exr_checksum.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/checksum.h"
#include "base/limits.h"

namespace fathom {
namespace {

std::string value_of(std::uint64_t head_size, std::uint64_t crc) {
  return fmt::format("{:016x} {:016x}", head_size, crc);
}

std::string value_for(std::string_view blank_head, std::uint64_t blocks) {
  return value_of(blank_head.size(), checksum(std::as_bytes(std::span(blank_head)), blocks));
}

// An attribute is its name and its type, each ending in a zero, then four bytes of size, then its value.
bool set_value(std::string& head, const std::string& value) {
  const std::string label = std::string(kExrChecksumKey) + '\0' + "string" + '\0';
  const std::size_t found = head.find(label);
  if (found == std::string::npos) return false;
  const std::size_t start = found + label.size() + 4;
  if (start + value.size() > head.size()) return false;
  head.replace(start, value.size(), value);
  return true;
}

std::uint64_t checksum_from(const InputFile& file, std::uint64_t offset) {
  constexpr std::uint64_t kPieceBytes = 1 << 20;
  std::uint64_t crc = 0;
  for (std::string piece; offset < file.size(); offset += piece.size()) {
    piece.resize(std::min(kPieceBytes, file.size() - offset));
    file.read(offset, piece);
    crc = checksum(std::as_bytes(std::span(piece)), crc);
  }
  return crc;
}

}  // namespace

std::string blank_exr_checksum() { return value_of(0, 0); }

void seal_exr_head(std::string& head, std::uint64_t blocks) { set_value(head, value_for(head, blocks)); }

bool exr_checksum_holds(const InputFile& file, std::string_view stored) {
  std::uint64_t head_size = 0;
  std::from_chars(stored.begin(), stored.end(), head_size, 16);
  // Beyond the header's own limit, there is only the table.
  if (head_size > std::min<std::uint64_t>(file.size(), limits::kFileBytes + 8ULL * limits::kImageSide))
    return false;
  std::string head(head_size, '\0');
  file.read(0, head);
  return set_value(head, blank_exr_checksum()) && stored == value_for(head, checksum_from(file, head_size));
}

}  // namespace fathom
