#include "zoom/camera.h"

#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "base/cancel.h"
#include "cache/orbit_cache.h"
#include "picture/exr_contents.h"

namespace fathom {
namespace {

constexpr int kBandRows = 32;

FrameOptions frame_options_of(const ZoomJob& job) {
  FrameOptions options = job.frame_options;
  options.extras = extras_for(job.output_options.exr_channels | channels_to_shade(job.location));
  return options;
}

}  // namespace

Camera::Camera(const ZoomJob& job, Monitor& monitor, Monitor& frame_monitor)
    : job_(job),
      monitor_(monitor),
      frame_monitor_(frame_monitor),
      path_(job.location, job.motion),
      layout_(job.strip_size.value_or(StripLayout::for_image(job.location.width, job.location.height))),
      tracer_([this] { return fetch_reference(); }, frame_options_of(job), frame_monitor),
      grading_(path_.shallowest(), path_.deepest(), [this](Depth depth) { return survey(depth); }) {}

int Camera::frames() const {
  if (job_.method != ZoomMethod::kStrips) return job_.motion.frames;
  const StripRange strips = strips_for(path_);
  return strips.last - strips.first + 1;
}

std::shared_ptr<const Reference> Camera::fetch_reference() const {
  if (job_.method == ZoomMethod::kFull) {
    return cached_reference(job_.cache, path_.view_at(path_.deepest()), Projection::kFlat, monitor_);
  }
  // The resampler's filter may reach one strip further.
  const Location deepest = strip_view(path_, layout_, strips_for(path_).last + 1);
  return cached_reference(job_.cache, deepest, Projection::kExponential, monitor_);
}

Grading::Key Camera::survey(Depth depth) {
  Grading::Key key;
  tracer_.trace(path_.view_at(depth), Projection::kFlat, [&](const Frame& frame) {
    key = {frame.iterations(), fit_colors(frame.survey(), job_.location.height)};
  });
  return key;
}

const ZoomFit* Camera::zoom_fit() {
  if (!ZoomFit::is_needed(look_of(job_.location))) return nullptr;
  if (!zoom_fit_) zoom_fit_.emplace(grading_.all_fits(monitor_), grading_.fit(0));
  return &*zoom_fit_;
}

void Camera::trace(const Location& view, const PaintOptions& options, const Use& use) {
  tracer_.trace(view, options.projection, [&](const Frame& traced) {
    use(traced, view, options);
    warn_of_undecided(traced, job_.location, frame_monitor_);
  });
}

void Camera::trace_view(int frame, const Use& use) {
  Location view = path_.view(frame);
  PaintOptions options;
  options.uniform_samples = job_.uniform_samples;
  // Frames that are a doubling or more apart are stills, each with its own limit and fit.
  if (path_.doublings() < job_.motion.frames - 1) {
    if (!view.iterations) view.iterations = grading_.iterations(path_.depth(frame));
    options.fit = [fit = grading_.fit(path_.depth(frame))](int) { return fit; };
    options.zoom_fit = zoom_fit();
  }
  trace(view, options, use);
}

void Camera::trace_strip(int strip, const StripLayout& layout, const Use& use) {
  Location view = strip_view(path_, layout, strip);
  if (!view.iterations) view.iterations = grading_.iterations(strip + 0.5L);
  // Each ring takes the shading of the view whose top edge it touches, so strips join with no seam.
  std::vector<ColorFit> fits(layout.height);
  for (int row = 0; row < layout.height; ++row)
    fits[row] = grading_.fit(strip + (row + 0.5L) / layout.height);
  const PaintOptions options = {.uniform_samples = job_.uniform_samples,
                                .projection = Projection::kExponential,
                                .flat_width = job_.location.width,
                                .flat_height = job_.location.height,
                                .fit = [&](int row) { return fits[row]; },
                                .zoom_fit = zoom_fit()};
  trace(view, options, use);
}

const Resampler& Camera::resample(int frame) {
  const auto paint_strip = [this](int strip, const StripLayout& layout, StripPyramid& out) {
    trace_strip(strip, layout, [&](const Frame& traced, const Location& view, const PaintOptions& options) {
      paint(traced, view, options, frame_monitor_, std::bind_front(&StripPyramid::set_rows, &out));
    });
  };
  if (!resampler_) resampler_.emplace(job_.location.width, job_.location.height, paint_strip);
  resampler_->seek(path_.depth(frame), path_.rotation(frame));
  return *resampler_;
}

void Camera::write(int frame, Outputs& outputs) {
  const Use write_files = [&](const Frame& traced, const Location& view, const PaintOptions& options) {
    write_picture(traced, view, options, outputs, frame_monitor_);
  };
  switch (job_.method) {
    case ZoomMethod::kFull:
      return trace_view(frame, write_files);
    case ZoomMethod::kStrips:
      return trace_strip(strips_for(path_).last - frame, layout_, write_files);
    case ZoomMethod::kFast:
      return write_colors(path_.view(frame), outputs, frame_monitor_,
                          std::bind_front(&Resampler::fill, &resample(frame)));
  }
}

void Camera::draw(int frame, VideoFrame& video) {
  if (job_.method == ZoomMethod::kFull) {
    return trace_view(frame, [&](const Frame& traced, const Location& view, const PaintOptions& options) {
      paint(traced, view, options, frame_monitor_, std::bind_front(&VideoFrame::set_rows, &video));
    });
  }
  const Resampler& resampler = resample(frame);
  const int height = job_.location.height;
  tbb::enumerable_thread_specific<Colors> bands;
  tbb::parallel_for(0, height, kBandRows, [&](int top) {
    throw_if_cancelled(frame_monitor_);
    const int rows = std::min(kBandRows, height - top);
    Colors& colors = bands.local();
    resize(colors, static_cast<std::size_t>(rows) * job_.location.width);
    resampler.fill(top, rows, colors);
    video.set_rows(top, rows, colors);
  });
}

}  // namespace fathom
