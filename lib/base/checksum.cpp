#include "base/checksum.h"

#include <fmt/core.h>
#include <isa-l/crc64.h>

namespace fathom {

std::uint64_t checksum(std::span<const std::byte> bytes, std::uint64_t so_far) {
  return crc64_ecma_refl(so_far, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
}

std::string digest(std::string_view text) {
  return fmt::format("{:016x}", checksum(std::as_bytes(std::span(text))));
}

}  // namespace fathom
