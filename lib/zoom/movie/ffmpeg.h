#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "fathom/error.h"
#include "fathom/monitor.h"
#include "io/descriptor.h"
#include "io/output_file.h"

namespace fathom {

/// It started, and then failed. The message has ffmpeg's own words.
class FfmpegFailure : public Error {
 public:
  using Error::Error;
};

/// A running ffmpeg that reads Y4M from us, and otherwise only open files. It sees no shell, and no name that
/// a user chose. It is killed unless finish() was called.
class Ffmpeg {
 public:
  /// What it is to call one of its `files`, by their index; and likewise one that it must not open again.
  static std::string name_of(std::size_t file);
  static std::string stream_of(std::size_t file);

  /// `options` follow those of the Y4M input. Throws an Error if it cannot be started.
  Ffmpeg(const std::vector<std::string>& options, const std::vector<int>& files, Monitor& monitor);
  ~Ffmpeg();
  Ffmpeg(const Ffmpeg&) = delete;
  Ffmpeg& operator=(const Ffmpeg&) = delete;

  /// These throw an FfmpegFailure.
  void write(std::span<const Bytes> pieces);
  void finish();

 private:
  void spawn(const std::vector<std::string>& options, int input, const std::vector<int>& files);
  /// Ends its input, and returns how it ended, as waitpid tells it.
  int wait();
  [[noreturn]] void fail(int status) const;

  Monitor& monitor_;
  Descriptor log_;
  std::optional<OutputFile> pipe_;
  pid_t process_ = 0;
};

}  // namespace fathom
