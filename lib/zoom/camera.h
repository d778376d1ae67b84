#pragma once

#include <optional>

#include "picture/picture.h"
#include "shade/zoom_fit.h"
#include "zoom/grading.h"
#include "zoom/job.h"
#include "zoom/resampler.h"
#include "zoom/tracer.h"

namespace fathom {

/// Makes any frame of a job. A frame does not depend on which others were made before it.
class Camera {
 public:
  /// The reference's progress goes to `monitor`, and that of single frames to `frame_monitor`.
  Camera(const ZoomJob& job, Monitor& monitor, Monitor& frame_monitor);

  int frames() const;
  /// The orbit of the deepest view that any frame needs, through the cache if the job has one.
  std::shared_ptr<const Reference> fetch_reference() const;

  void write(int frame, Outputs& outputs);
  void draw(int frame, VideoFrame& video);

  const FrameStats& totals() const { return tracer_.totals(); }

 private:
  using Use = std::function<void(const Frame&, const Location&, const PaintOptions&)>;

  Grading::Key survey(Depth depth);
  const ZoomFit* zoom_fit();
  void trace(const Location& view, const PaintOptions& options, const Use& use);
  void trace_view(int frame, const Use& use);
  void trace_strip(int strip, const StripLayout& layout, const Use& use);
  const Resampler& resample(int frame);

  const ZoomJob& job_;
  Monitor& monitor_;
  Monitor& frame_monitor_;
  ZoomPath path_;
  StripLayout layout_;
  Tracer tracer_;
  Grading grading_;
  std::optional<ZoomFit> zoom_fit_;
  std::optional<Resampler> resampler_;
};

}  // namespace fathom
