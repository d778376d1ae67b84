#pragma once

#include <string>
#include <vector>

#include "zoom/job.h"
#include "zoom/stamp.h"

namespace fathom {

/// The files of a sequence, and what earlier runs left of them.
class FrameFiles {
 public:
  FrameFiles(const ZoomJob& job, int frames);

  /// Makes the folders, and throws an InputError if a frame would replace what it may not.
  void prepare(Monitor& monitor) const;

  bool is_finished(int frame) const;
  Outputs open(int frame, Monitor& monitor) const;

 private:
  void refuse_conflicts(const FramePattern& pattern, Monitor& monitor) const;

  const ZoomJob& job_;
  int frames_;
  Stamp stamp_;
};

}  // namespace fathom
