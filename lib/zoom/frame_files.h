#pragma once

#include <string>
#include <vector>

#include "zoom/job.h"
#include "zoom/stamp.h"

namespace fathom {

/// The files of a sequence, and what earlier runs left of them.
class FrameFiles {
 public:
  FrameFiles(const ZoomJob& job, const ZoomPath& path, int frames);

  /// Makes the folders, and throws an InputError if a frame would replace what it may not.
  void prepare(Monitor& monitor) const;
  /// Throws what open() would, so that it is not left until after the reference.
  void check_writable(int frame, Monitor& monitor) const;

  bool is_finished(int frame) const;
  /// That of a file of the frame, if one of this sequence is there.
  std::optional<ImageText> text_of(int frame) const;
  /// `text` is stored besides the stamp.
  Outputs open(int frame, const ImageText& text, Monitor& monitor) const;

 private:
  void refuse_conflicts(const FramePattern& pattern, Monitor& monitor) const;

  const ZoomJob& job_;
  int frames_;
  Stamp stamp_;
};

}  // namespace fathom
