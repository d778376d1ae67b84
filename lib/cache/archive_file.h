// A file of the cache holds a signature, a version, a key, its contents as they lie in memory, and a
// checksum.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "base/archive.h"
#include "fathom/monitor.h"
#include "io/input_file.h"
#include "io/output_file.h"

namespace fathom {

struct ArchiveLabel {
  std::uint64_t version = 0;
  std::string_view key;  ///< What the contents were computed for.
};

/// Commits the file too.
void write_archive(OutputFile& file, const ArchiveLabel& label, const std::function<void(Archive&)>& contents,
                   Monitor& monitor);

/// Throws an InputError, before it calls `contents`, if the file is damaged or has another label.
void read_archive(const InputFile& file, const ArchiveLabel& label,
                  const std::function<void(Archive&)>& contents, Monitor& monitor);

}  // namespace fathom
