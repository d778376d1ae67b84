// The file holds a signature, a version, the key, the orbits as they lie in memory, and a checksum.
#pragma once

#include <cstdint>
#include <string_view>

#include "fathom/monitor.h"
#include "io/input_file.h"
#include "io/output_file.h"
#include "orbit/reference.h"

namespace fathom {

/// Raise it when Reference changes, or what is computed for a location does.
constexpr std::uint64_t kOrbitFileVersion = 1;

/// `key` says what the orbits were computed for.
void write_orbit_file(std::string_view key, const Reference& reference, OutputFile& file, Monitor& monitor);

/// Throws an InputError if the file is damaged, or has another version or key.
Reference read_orbit_file(std::string_view key, const InputFile& file, Monitor& monitor);

}  // namespace fathom
