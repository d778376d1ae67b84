#pragma once

#include <functional>
#include <memory>

#include "render/frame.h"

namespace fathom {

/// Makes every Frame of a zoom from one reference, which is fetched when it is first needed.
class Tracer {
 public:
  using ReferenceSource = std::function<std::shared_ptr<const Reference>()>;

  Tracer(ReferenceSource source, const FrameOptions& options, Monitor& monitor);

  void trace(const Location& view, Projection projection, const std::function<void(const Frame&)>& use);

  /// Times and counts are summed over all frames; the rest are the last one's.
  const FrameStats& totals() const { return totals_; }

 private:
  ReferenceSource source_;
  FrameOptions options_;
  Monitor& monitor_;
  std::shared_ptr<const Reference> reference_;
  FrameStats totals_;
};

}  // namespace fathom
