#include "picture/recolor.h"

#include <fmt/format.h>

#include "fathom/location_io.h"
#include "picture/bands.h"
#include "picture/channels.h"
#include "picture/painter.h"
#include "picture/part.h"
#include "picture/raw_source.h"

namespace fathom {
namespace {

void warn_of_missing(const StoredImage& raw, const Look& look, Monitor& monitor) {
  const bool reads_angle = look.binary != 0 || look.angle_hue != 0;
  const ExrChannels unread = reads_angle ? kNoChannels : kAngleChannel;
  const ExrChannels missing = without(channels_for(look), raw.channels | unread);
  if (missing == kNoChannels) return;
  monitor.warn(
      fmt::format("{} lacks channels that this look reads ({}), so the picture differs from a render",
                  raw.name, to_text(missing)));
}

}  // namespace

void recolor(const StoredImage& raw, Location location, Outputs& outputs, Monitor& monitor) {
  if (read_part(raw)) raw.fail("this is one shard of an image; join the parts with `fathom merge` first");
  const ExrChannels available = raw.channels | kRgbChannels;
  const ExrChannels asked = outputs.options().exr_channels;
  if (const ExrChannels missing = without(asked, available); missing != kNoChannels) {
    raw.fail("the image lacks channels that were asked for: " + to_text(missing));
  }
  RawSource source(raw);
  warn_of_missing(raw, look_of(location), monitor);

  location.width = raw.info.width;
  location.height = raw.info.height;
  location.samples = 1;
  ImageHeader header = {.text = {},
                        .exr_text = {{std::string(kFitKey), to_text(source.fit())}},
                        .channels = asked == kNoChannels ? available : asked,
                        .iterations = std::max(raw.iterations, location.iterations)};
  if (location.iterations) header.text.emplace(kLocationKey, to_json(location));

  const PaintOptions options;
  const Painter painter(location, options, source.fit());
  const BandPlan plan = {.width = location.width, .height = location.height, .phase = "color"};
  write_bands(plan, header, outputs, monitor, [&](Band& band) {
    source.read(band.top, band.rows, band.samples);
    painter.shade(band);
  });
}

}  // namespace fathom
