#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace fathom {

/// CRC-64. To go on with more bytes, pass the result so far.
std::uint64_t checksum(std::span<const std::byte> bytes, std::uint64_t so_far = 0);

/// The checksum of `text`, in 16 hexadecimal digits.
std::string digest(std::string_view text);

}  // namespace fathom
