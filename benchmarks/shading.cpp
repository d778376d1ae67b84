// The time to shade a sample in each named look, and to make a look ready for a view.
#include <benchmark/benchmark.h>

#include "fathom/location_io.h"
#include "fathom/render.h"
#include "look/named.h"
#include "shade/shader.h"

namespace fathom {
namespace {

constexpr int kWidth = 640;
constexpr int kHeight = 360;

const Samples& scene() {
  static const Samples kSamples = [] {
    Monitor monitor;
    Location location = load_location({FATHOM_SOURCE_DIR "/examples/kf_e50.json"}, monitor);
    location.width = kWidth;
    location.height = kHeight;
    location.look = std::make_shared<Look>(Look{.palette = {{}}, .stripes = 1});
    return render_samples(location, monitor);
  }();
  return kSamples;
}

const Look& look_for(benchmark::State& state) {
  const NamedLook& named = named_looks()[state.range()];
  state.SetLabel(std::string(named.name));
  return named.look;
}

void shade_samples(benchmark::State& state) {
  const Shader shader(look_for(state), fit_colors(scene(), kHeight), kWidth, kHeight);
  const std::size_t size = scene().count.size();
  Colors colors;
  resize(colors, size);
  while (state.KeepRunningBatch(static_cast<std::int64_t>(size))) shader.shade(scene(), 0, size, colors);
}

void make_shader(benchmark::State& state) {
  const Look& look = look_for(state);
  const ColorFit fit = fit_colors(scene(), kHeight);
  while (state.KeepRunning()) benchmark::DoNotOptimize(Shader(look, fit, kWidth, kHeight));
}

BENCHMARK(shade_samples)->DenseRange(0, static_cast<int>(named_looks().size()) - 1);
BENCHMARK(make_shader)->DenseRange(0, static_cast<int>(named_looks().size()) - 1);

}  // namespace
}  // namespace fathom
