#include "shade/shader.h"

#include <algorithm>
#include <cmath>

#include "shade/fast_math.h"

namespace fathom {
namespace {

// The part after the point. Beyond 2^52 a double has none.
float wrap(double turns) {
  constexpr double kWhole = 0x1p52;
  const double bounded = turns < kWhole && turns > -kWhole ? turns : 0;
  const auto part = static_cast<float>(bounded - static_cast<double>(static_cast<std::int64_t>(bounded)));
  return part < 0 ? part + 1 : part;
}

float fourth_root(float x) { return std::sqrt(std::sqrt(x)); }

}  // namespace

Shader::Density::Density(const ColorFit& fit) : share_near(0) {
  const auto quantile = [&](double share) {
    return static_cast<float>(fit.log2_distances[std::lround(share * (ColorFit::kQuantiles - 1))]);
  };
  for (const double log2_distance : fit.log2_distances) {
    share_near += saturate(static_cast<float>(-log2_distance / 2)) / ColorFit::kQuantiles;
  }
  nearest = std::min(quantile(0.05), -8.0F);
  near = std::min(quantile(0.25), -1.0F);
  far = quantile(0.85);
}

Shader::Shader(const Look& look, const ColorFit& fit, int width, int height)
    : look_(look),
      width_(width),
      height_(height),
      gradient_(look.palette, look.blend),
      lighting_(look, height),
      transfer_(look, fit, width),
      density_(fit),
      ground_(to_linear(look.ground.color)),
      ink_(to_linear(look.filaments.color)),
      interior_(to_linear(look.interior.color)),
      glow_(to_linear(look.interior.glow.value_or(look.interior.color))) {}

void Shader::refit(const ColorFit& fit) {
  transfer_ = TransferCurve(look_, fit, width_);
  density_ = Density(fit);
}

void Shader::shade(const Samples& samples, std::size_t first, std::size_t size, Colors& colors) const {
  // In a dense view, the lights make up for some of what the filaments cover.
  const auto ink = static_cast<float>(look_.filaments.fit ? look_.filaments.strength : 0);
  const float exposure = 1 + 0.75F * ink * density_.share_near;
  const bool lit = !look_.lights.empty();
  Run run = {samples};
  for (std::size_t done = 0; done < size; done += run.size) {
    run.load(first + done, std::min(Run::kCapacity, size - done));
    pick_colors(run);
    if (look_.ground.strength > 0) lay_ground(run);
    if (look_.stripes != 0 || look_.binary != 0) draw_patterns(run);
    if (lit) lighting_.apply(exposure, run);
    if (look_.filaments.strength > 0) draw_filaments(run);
    if (lit) roll_off_highlights(run);
    if (look_.slopes.strength > 0) shade_slopes(look_.slopes, width_, run);
    fill_interior(run);
    for (std::size_t c = 0; c < 3; ++c) std::copy_n(run.color[c].data(), run.size, &colors[c][run.first]);
  }
}

void Shader::pick_colors(Run& run) const {
  const std::size_t size = run.size;
  const std::int64_t* count = &run.samples.count[run.first];
  const float* fraction = &run.samples.fraction[run.first];
  const float* angle = &run.samples.angle[run.first];

  std::array<double, Run::kCapacity> place;
  for (std::size_t k = 0; k < size; ++k) place[k] = static_cast<double>(count[k]);
  if (!look_.flat) {
    for (std::size_t k = 0; k < size; ++k) place[k] += usable_fraction(fraction[k]);
  }
  if (replacement_) {
    replacement_(std::span(place).first(size));
  } else {
    transfer_.apply(std::span(place).first(size), run.distance.data());
  }

  const auto add = [&](double trips, auto turns) {
    if (trips == 0) return;
    for (std::size_t k = 0; k < size; ++k) place[k] += trips * turns(k);
  };
  add(look_.angle_hue, [&](std::size_t k) { return saturate(angle[k]); });
  add(look_.stripe_hue, [&](std::size_t k) { return run.stripe[k]; });
  for (std::size_t k = 0; k < size; ++k) {
    const Linear color = gradient_.at(wrap(place[k]));
    for (std::size_t c = 0; c < 3; ++c) run.color[c][k] = color[c];
  }

  // A share of a turn would leave a seam, so where normals are noise this hue fades as a colour.
  if (look_.normal_hue == 0) return;
  add(look_.normal_hue, [&](std::size_t k) { return fast_turns(-run.normal_y[k], run.normal_x[k]); });
  for (std::size_t k = 0; k < size; ++k) {
    const Linear color = gradient_.at(wrap(place[k]));
    const float amount = at_most(run.distance[k], 1);
    for (std::size_t c = 0; c < 3; ++c) run.color[c][k] = mix(run.color[c][k], color[c], amount);
  }
}

void Shader::lay_ground(Run& run) const {
  constexpr float kLeastOctaves = 4;
  const Linear ground = {fourth_root(ground_[0]), fourth_root(ground_[1]), fourth_root(ground_[2])};
  const auto strength = static_cast<float>(look_.ground.strength);
  const float near = std::max(density_.near, std::log2(static_cast<float>(look_.ground.margin * height_)));
  const float scale = 1 / std::max(density_.far - near, kLeastOctaves);
  for (std::size_t k = 0, size = run.size; k < size; ++k) {
    const float amount = strength * smoothstep((run.log2_distance[k] - near) * scale);
    run.ground[k] = amount;
    for (std::size_t c = 0; c < 3; ++c) {
      // Mixed as fourth roots, which pass through deep colours and not through grey.
      const float root = mix(fourth_root(run.color[c][k]), ground[c], amount);
      run.color[c][k] = (root * root) * (root * root);
    }
  }
}

void Shader::draw_patterns(Run& run) const {
  const float* angle = &run.samples.angle[run.first];
  const auto stripes = static_cast<float>(look_.stripes);
  const auto binary = static_cast<float>(look_.binary);
  for (std::size_t k = 0, size = run.size; k < size; ++k) {
    // Cells are about as large as the distance, so they fade to their mean as that falls to a pixel.
    const float cell = mix(0.5F, angle[k] < 0.5F ? 0.0F : 1.0F, at_most(run.distance[k] / 2, 1));
    const float factor = at_least(1 + stripes * run.stripe[k], 0) * (1 - binary * cell);
    for (Run::Floats& plane : run.color) plane[k] = at_most(plane[k] * factor, 1);
  }
}

// In a sparse view the ink covers what lies within `width` of the set. In a dense one that is nearly
// everything, so most of the ink is spread over the logarithm of the distance instead.
void Shader::draw_filaments(Run& run) const {
  const Filaments& filaments = look_.filaments;
  const Linear ink = ink_;
  const auto strength = static_cast<float>(filaments.strength);
  const auto inverse_width = static_cast<float>(1 / filaments.width);
  const float spread = filaments.fit ? mix(0.45F, 0.85F, density_.share_near) : 0;
  const float log2_inverse_width = fast_log2(inverse_width);
  const float inverse_nearest = 1 / density_.nearest;
  for (std::size_t k = 0, size = run.size; k < size; ++k) {
    const float sharp = 1 - at_most(run.distance[k] * inverse_width, 1);
    const float depth = at_least((run.log2_distance[k] + log2_inverse_width) * inverse_nearest, 0);
    const float soft = depth / (depth + 0.4F);
    const float amount = strength * mix(sharp, soft, spread);
    const float peak = at_least(at_least(run.color[0][k], run.color[1][k]), at_least(run.color[2][k], 1e-6F));
    const float inverse_peak = 1 / peak;
    for (std::size_t c = 0; c < 3; ++c) {
      run.color[c][k] = dim(run.color[c][k], run.color[c][k] * inverse_peak, 1 - amount) + ink[c] * amount;
    }
  }
}

void Shader::fill_interior(Run& run) const {
  const Samples& samples = run.samples;
  const Interior& interior = look_.interior;
  const auto glow_width = static_cast<float>(interior.glow_width * height_);
  const bool glows = interior.glow && !samples.interior_distance.empty();
  const bool tinted = interior.period_tint > 0 && !samples.period.empty();
  for (std::size_t k = 0; k < run.size; ++k) {
    const std::size_t index = run.first + k;
    if (samples.count[index] >= 0) continue;
    Linear color = interior_;
    const auto mix_in = [&](const Linear& other, float amount) {
      for (std::size_t c = 0; c < 3; ++c) color[c] = mix(color[c], other[c], amount);
    };
    if (tinted && samples.period[index] > 0) {
      // Steps of the golden ratio keep neighbouring periods far apart in the palette.
      const float place = wrap(static_cast<double>(samples.period[index]) * std::numbers::phi);
      mix_in(gradient_.at(place), static_cast<float>(interior.period_tint));
    }
    if (glows) {
      const float nearness = 1 / (1 + at_least(samples.interior_distance[index], 0) / glow_width);
      mix_in(glow_, nearness * nearness);
    }
    for (std::size_t c = 0; c < 3; ++c) run.color[c][k] = color[c];
  }
}

}  // namespace fathom
