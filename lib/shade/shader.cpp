#include "shade/shader.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "shade/fast_math.h"

namespace fathom {
namespace {

constexpr std::size_t kRunSize = 512;
constexpr double kRadiansPerDegree = std::numbers::pi / 180;
using Floats = std::array<float, kRunSize>;

float wrap(double turns) { return saturate(static_cast<float>(turns - std::floor(turns))); }

}  // namespace

// Each effect is one simple loop over a run of samples that is small enough to stay in the cache.
struct Shader::Run {
  const Samples& samples;
  std::size_t first;
  std::size_t size;
  Floats distance = {};
  Floats normal_x = {};
  Floats normal_y = {};  // Down.
  std::array<Floats, 3> color = {};
};

Shader::Shader(const Look& look, const ColorFit& fit, int width, int height)
    : look_(look),
      width_(width),
      height_(height),
      gradient_(look.palette, look.blend),
      transfer_(look, fit, width) {}

void Shader::refit(const ColorFit& fit) { transfer_ = TransferCurve(look_, fit, width_); }

void Shader::shade(const Samples& samples, std::size_t first, std::size_t size, Colors& colors) const {
  Run run = {samples, first, 0};
  for (const std::size_t end = first + size; run.first < end; run.first += run.size) {
    run.size = std::min(kRunSize, end - run.first);
    const float* de_x = &samples.de_x[run.first];
    const float* de_y = &samples.de_y[run.first];
    for (std::size_t k = 0; k < run.size; ++k) {
      run.distance[k] = usable_distance(de_x[k], de_y[k]);
      run.normal_x[k] = at_most(at_least(de_x[k] / run.distance[k], -1), 1);
      run.normal_y[k] = at_most(at_least(de_y[k] / run.distance[k], -1), 1);
    }
    pick_colors(run);
    draw_patterns(run);
    if (!look_.lights.empty()) light(run);
    if (look_.filaments.strength > 0) draw_filaments(run);
    if (look_.slopes.strength > 0) shade_slopes(run);
    fill_interior(run);
    for (std::size_t c = 0; c < 3; ++c) std::copy_n(run.color[c].data(), run.size, &colors[c][run.first]);
  }
}

void Shader::pick_colors(Run& run) const {
  const Samples& samples = run.samples;
  std::array<double, kRunSize> place = {};
  for (std::size_t k = 0; k < run.size; ++k) {
    const float fraction = look_.flat ? 0 : usable_fraction(samples.fraction[run.first + k]);
    place[k] = static_cast<double>(samples.count[run.first + k]) + fraction;
  }
  transfer_.apply(std::span(place).first(run.size), run.distance.data());
  for (std::size_t k = 0; k < run.size; ++k) {
    const Linear color = gradient_.at(wrap(place[k]));
    for (std::size_t c = 0; c < 3; ++c) run.color[c][k] = color[c];
  }
}

void Shader::draw_patterns(Run& run) const {
  if (look_.binary == 0) return;
  for (std::size_t k = 0; k < run.size; ++k) {
    if (run.samples.angle[run.first + k] < 0.5F) continue;
    for (auto& plane : run.color) plane[k] *= static_cast<float>(1 - look_.binary);
  }
}

void Shader::light(Run& run) const {
  const Light& lamp = look_.lights[0];
  const auto x = static_cast<float>(std::cos(lamp.azimuth * kRadiansPerDegree));
  const auto y = static_cast<float>(-std::sin(lamp.azimuth * kRadiansPerDegree));
  for (std::size_t k = 0; k < run.size; ++k) {
    const float lit = 0.6F + 0.4F * saturate(run.distance[k]) * (run.normal_x[k] * x + run.normal_y[k] * y);
    for (auto& plane : run.color) plane[k] *= lit;
  }
}

void Shader::draw_filaments(Run& run) const {
  const Linear ink = to_linear(look_.filaments.color);
  const auto strength = static_cast<float>(look_.filaments.strength);
  const auto width = static_cast<float>(look_.filaments.width);
  for (std::size_t k = 0; k < run.size; ++k) {
    const float amount = strength * (1 - saturate(run.distance[k] / width));
    for (std::size_t c = 0; c < 3; ++c) run.color[c][k] = mix(run.color[c][k], ink[c], amount);
  }
}

void Shader::shade_slopes(Run& run) const {
  const Slopes& slopes = look_.slopes;
  const double depth = slopes.depth * width_ / 640;
  const double x = depth * std::cos(slopes.angle * kRadiansPerDegree);
  const double y = depth * std::sin(slopes.angle * kRadiansPerDegree);
  for (std::size_t k = 0; k < run.size; ++k) {
    const double slope = (run.normal_x[k] * x + run.normal_y[k] * y) / run.distance[k];
    const double amount = std::min(std::atan(std::abs(slope)) * 2 / std::numbers::pi * slopes.strength, 1.0);
    for (auto& plane : run.color) {
      plane[k] = static_cast<float>(
          linear_from_srgb(std::lerp(srgb_from_linear(plane[k]), slope >= 0 ? 0.0 : 1.0, amount)));
    }
  }
}

void Shader::fill_interior(Run& run) const {
  const Linear fill = to_linear(look_.interior.color);
  for (std::size_t k = 0; k < run.size; ++k) {
    if (run.samples.count[run.first + k] >= 0) continue;
    for (std::size_t c = 0; c < 3; ++c) run.color[c][k] = fill[c];
  }
}

}  // namespace fathom
