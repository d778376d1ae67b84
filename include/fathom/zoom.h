// A zoom that ends at a location, as `fathom zoom` makes it. Threads and errors are as in render.h.
#pragma once

#include <string>

#include "fathom/location.h"
#include "fathom/monitor.h"

namespace fathom {

struct ZoomOptions {
  int frames = 0;  ///< With 0, the length suits the depth or the timeline.
  double fps = 30;
  std::string from_zoom = {};  ///< When empty, 1; or for a film, the whole set.
  bool fast = false;           ///< Resamples the frames from an exponential map.
  bool film = false;           ///< Chooses a timeline.
  std::string timeline = {};   ///< Or the JSON text of one.
};

/// `output` is a movie, or a pattern such as "frames/%05d.png", whose finished frames are kept. Movies other
/// than .y4m go through ffmpeg, and the program should ignore SIGPIPE.
void render_zoom(const Location& location, const ZoomOptions& options, const std::string& output,
                 Monitor& monitor);

}  // namespace fathom
