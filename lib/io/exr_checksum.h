// OpenEXR has no checksum for its header or for blocks that are not zipped. Ours is a string attribute of
// fixed length, so it can be filled in last: the size of the head (the header and the table of offsets),
// then the CRC-64 of all that follows the head and of the head itself, with this attribute blank.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "io/input_file.h"

namespace fathom {

constexpr std::string_view kExrChecksumKey = "fathom_checksum";

/// The attribute's value until seal_exr_head().
std::string blank_exr_checksum();

/// Fills in the blank attribute. `blocks` is the checksum() of the rest of the file.
void seal_exr_head(std::string& head, std::uint64_t blocks);

/// Whether `stored`, the attribute's value in the file, is right.
bool exr_checksum_holds(const InputFile& file, std::string_view stored);

}  // namespace fathom
