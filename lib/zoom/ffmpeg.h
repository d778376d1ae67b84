#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "fathom/monitor.h"
#include "io/descriptor.h"
#include "io/output_file.h"

namespace fathom {

/// A running ffmpeg that reads Y4M from us and writes to an open file. It sees no shell, and no name that
/// a user chose. It is killed unless finish() was called.
class Ffmpeg {
 public:
  /// `encoding` are its options for the output. Throws an Error if it cannot be started.
  Ffmpeg(const std::vector<std::string>& encoding, int output, Monitor& monitor);
  ~Ffmpeg();
  Ffmpeg(const Ffmpeg&) = delete;
  Ffmpeg& operator=(const Ffmpeg&) = delete;

  /// These throw an Error with ffmpeg's own words if it has failed.
  void write(std::span<const Bytes> pieces);
  void finish();

 private:
  void spawn(const std::vector<std::string>& encoding, int input, int output);
  /// Ends its input, and returns how it ended, as waitpid tells it.
  int wait();
  [[noreturn]] void fail(int status) const;

  Monitor& monitor_;
  Descriptor log_;
  std::optional<OutputFile> pipe_;
  pid_t process_ = 0;
};

}  // namespace fathom
