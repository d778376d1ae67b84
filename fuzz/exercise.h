#pragma once

#include <cstddef>
#include <cstdint>

#include "load/text_format.h"

namespace fathom {

/// Reads the bytes in this format. They may be refused with an InputError; if they are not, the
/// location must be valid, and everything that is written from it must be read again.
int exercise(TextFormat format, const std::uint8_t* data, std::size_t size);

}  // namespace fathom
