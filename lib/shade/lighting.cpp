#include "shade/lighting.h"

#include <cmath>

#include "shade/fast_math.h"

namespace fathom {
namespace {

using Planes = std::array<Run::Floats, 3>;

// The surface has lost some of its slope this far from the set, in image heights. A curved surface
// gathers highlights into glints, where a cone would spread them as wedges.
constexpr double kLevellingDistance = 0.03;

// Nearer than this, in pixels, ripples get too close together to be seen.
constexpr float kRippleDistance = 16;

// Close to sin(2 pi x), for x from 0 to 1.
float wave(float x) {
  const float centred = 1 - 2 * x;
  return 4 * centred * (1 - std::abs(centred));
}

std::array<float, 3> direction(double azimuth, double elevation) {
  const double across = std::cos(elevation * kRadiansPerDegree);
  return {static_cast<float>(across * std::cos(azimuth * kRadiansPerDegree)),
          static_cast<float>(-across * std::sin(azimuth * kRadiansPerDegree)),
          static_cast<float>(std::sin(elevation * kRadiansPerDegree))};
}

Linear scaled(Linear color, double factor) {
  for (float& value : color) value *= static_cast<float>(factor);
  return color;
}

// (1 - gloss (1 - cosine) / 8)^8, which is close to cosine^gloss.
float highlight(float cosine, float gloss) {
  float power = at_least(1 - gloss * (1 - cosine) / 8, 1e-3F);
  power *= power;
  power *= power;
  return power * power;
}

float encode(float linear) {
  return linear <= 0.0031308F ? 12.92F * linear
                              : 1.055F * fast_exp2(fast_log2(at_least(linear, 1e-9F)) / 2.4F) - 0.055F;
}

float decode(float encoded) {
  return encoded <= 0.04045F ? encoded / 12.92F : fast_exp2(2.4F * fast_log2((encoded + 0.055F) / 1.055F));
}

}  // namespace

Lighting::Lighting(const Look& look, int image_height)
    : look_(look), levelling_(static_cast<float>(1 / (kLevellingDistance * image_height))) {
  for (const Light& light : look.lights) {
    const Linear color = scaled(to_linear(light.color), light.intensity);
    lamps_.push_back({direction(light.azimuth, light.elevation),
                      direction(light.azimuth, (light.elevation + 90) / 2), color,
                      scaled(color, light.specular), static_cast<float>(light.gloss)});
  }
}

void Lighting::apply(float exposure, Run& run) const {
  const std::size_t size = run.size;
  const auto relief = static_cast<float>(look_.relief);
  const auto pleats = static_cast<float>(look_.stripe_relief);
  const auto metallic = static_cast<float>(look_.metallic);
  const auto ambient = static_cast<float>(look_.ambient);

  const auto ripples = static_cast<float>(look_.ripples);
  const float* fraction = &run.samples.fraction[run.first];

  Run::Floats polish;
  Planes normal;
  Planes diffuse;
  Planes specular;
  for (std::size_t k = 0; k < size; ++k) {
    const float steepness = run.clarity[k] / std::sqrt(1 + run.distance[k] * levelling_);
    const float ripple = wave(saturate(fraction[k])) * at_most(run.distance[k] / kRippleDistance, 1);
    const float outwards = relief * steepness + ripples * ripple;
    polish[k] = steepness * (1 - run.ground[k]);
    const float sideways = pleats * run.stripe[k];
    const float x = outwards * run.normal_x[k] - sideways * run.normal_y[k];
    const float y = outwards * run.normal_y[k] + sideways * run.normal_x[k];
    const float z = 1 / std::sqrt(1 + x * x + y * y);
    normal[0][k] = x * z;
    normal[1][k] = y * z;
    normal[2][k] = z;
    for (std::size_t c = 0; c < 3; ++c) {
      diffuse[c][k] = ambient;
      specular[c][k] = 0;
    }
  }

  for (const Lamp lamp : lamps_) {
    for (std::size_t k = 0; k < size; ++k) {
      const auto cosine = [&](const std::array<float, 3>& with) {
        return normal[0][k] * with[0] + normal[1][k] * with[1] + normal[2][k] * with[2];
      };
      const float facing = at_least(cosine(lamp.towards), 0);
      const float shine = highlight(cosine(lamp.halfway), lamp.gloss) * polish[k];
      for (std::size_t c = 0; c < 3; ++c) {
        diffuse[c][k] += facing * lamp.diffuse[c];
        specular[c][k] += shine * lamp.specular[c];
      }
    }
  }

  for (std::size_t k = 0; k < size; ++k) {
    const float peak = at_least(at_least(run.color[0][k], run.color[1][k]), at_least(run.color[2][k], 1e-6F));
    const float inverse_peak = 1 / peak;
    const float sheen = std::sqrt(peak);
    for (std::size_t c = 0; c < 3; ++c) {
      const float hue = run.color[c][k] * inverse_peak;
      const float lit = dim(run.color[c][k], hue, diffuse[c][k]);
      run.color[c][k] = exposure * (lit + specular[c][k] * mix(1, hue * sheen, metallic));
    }
  }
}

void roll_off_highlights(Run& run) {
  constexpr float kKnee = 0.75F;
  for (Run::Floats& plane : run.color) {
    for (std::size_t k = 0, size = run.size; k < size; ++k) {
      const float over = at_least(plane[k] - kKnee, 0);
      plane[k] = at_most(plane[k], kKnee) + over * (1 - kKnee) / (over + 1 - kKnee);
    }
  }
}

void shade_slopes(const Slopes& slopes, int image_width, Run& run) {
  const double depth = slopes.depth * image_width / 640;
  const auto x = static_cast<float>(depth * std::cos(slopes.angle * kRadiansPerDegree));
  const auto y = static_cast<float>(depth * std::sin(slopes.angle * kRadiansPerDegree));
  const auto strength = static_cast<float>(slopes.strength);
  const std::size_t size = run.size;
  Run::Floats darkening;
  for (std::size_t k = 0; k < size; ++k) {
    darkening[k] = 4 * strength * fast_turns(run.normal_x[k] * x + run.normal_y[k] * y, run.distance[k]);
  }
  for (Run::Floats& plane : run.color) {
    for (std::size_t k = 0; k < size; ++k) {
      const float target = darkening[k] >= 0 ? 0 : 1;
      plane[k] = decode(mix(encode(plane[k]), target, at_most(std::abs(darkening[k]), 1)));
    }
  }
}

}  // namespace fathom
