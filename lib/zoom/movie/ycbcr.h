#pragma once

#include <cstddef>
#include <cstdint>

#include "zoom/movie/encoding.h"

namespace fathom {

/// Two rows of interleaved sRGB, which may be one and the same, and where their samples go.
struct RowPair {
  const std::uint8_t* upper;
  const std::uint8_t* lower;
  std::uint8_t* upper_luma;
  std::uint8_t* lower_luma;
  std::uint8_t* blue;
  std::uint8_t* red;
};

/// From bytes to 8 bits, or from 16 bits with the high byte first to 10 with the low byte first.
void to_ycbcr(PixelFormat format, std::size_t width, const RowPair& rows);

}  // namespace fathom
