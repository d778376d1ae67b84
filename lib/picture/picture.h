// From a Frame, or any source of colours, to files. Work runs in the caller's TBB arena.
#pragma once

#include <functional>

#include "fathom/location.h"
#include "fathom/monitor.h"
#include "picture/outputs.h"
#include "render/frame.h"
#include "shade/colors.h"
#include "shade/fit.h"

namespace fathom {

struct PaintOptions {
  /// With several samples, take them all in every pixel, not only where they are needed.
  bool uniform_samples = false;
  /// The frame's own. In an exponential map, light falls as it does on the flat view.
  Projection projection = Projection::kFlat;
  /// Asked once for each row, from any thread. When empty, colours are fitted to Frame::survey(). A
  /// raw file stores the fit of the middle row.
  std::function<ColorFit(int row)> fit;
};

/// What FrameOptions::extras must hold to write a location to `outputs`. Painting alone needs
/// extras_for(look_of(location)).
Extras extras_for(const Location& location, const Outputs& outputs);

struct PictureStats {
  // Summed over threads.
  double trace_seconds = 0;
  double shade_seconds = 0;
  double encode_seconds = 0;
  double write_seconds = 0;
};

/// Traces and colours `frame`, which was made from `location`, and writes and commits `outputs`.
/// Reports the phase "render".
PictureStats write_picture(const Frame& frame, const Location& location, const PaintOptions& options,
                           Outputs& outputs, Monitor& monitor);

/// Gives `take` the picture's colours in bands of whole rows, from the top, one call at a time.
void paint(const Frame& frame, const Location& location, const PaintOptions& options, Monitor& monitor,
           const std::function<void(int top, int rows, const Colors& colors)>& take);

/// Writes and commits an image of the location's size whose colours come from `fill`. That is called
/// from any thread, with `colors` sized for the rows. An EXR gets R, G and B alone.
void write_colors(const Location& location, Outputs& outputs, Monitor& monitor,
                  const std::function<void(int top, int rows, Colors& colors)>& fill);

}  // namespace fathom
