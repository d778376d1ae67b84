#include "shade/fitted_look.h"

#include <cmath>

namespace fathom {
namespace {

std::array<float, 3> direction(double azimuth, double elevation) {
  const double across = std::cos(elevation * kRadiansPerDegree);
  return {static_cast<float>(across * std::cos(azimuth * kRadiansPerDegree)),
          static_cast<float>(-across * std::sin(azimuth * kRadiansPerDegree)),
          static_cast<float>(std::sin(elevation * kRadiansPerDegree))};
}

LinearRgb scaled(LinearRgb color, double factor) {
  for (float& value : color) value *= static_cast<float>(factor);
  return color;
}

Lamp lamp_of(const Light& light) {
  const LinearRgb color = scaled(to_linear(light.color), light.intensity);
  return {direction(light.azimuth, light.elevation), direction(light.azimuth, (light.elevation + 90) / 2),
          color, scaled(color, light.specular), static_cast<float>(light.gloss)};
}

FittedLayer fit_layer(Gradient gradient, const Layer& layer, const Look& look, const ViewFit& view) {
  FittedLayer fitted = {std::move(gradient), {layer.ramp, look, view, FittedRamp::Use::kPalette}, {}};
  if (layer.mask) {
    fitted.mask.emplace(layer.mask->ramp, look, view, FittedRamp::Use::kMask);
    fitted.mask->line.constant -= layer.mask->from;
  }
  return fitted;
}

}  // namespace

FittedLook::FittedLook(const Look& settings, const ViewFit& view)
    : look(&settings),
      width(view.width),
      height(view.height),
      density(view.density),
      gradient(look->palette, look->blend, look->steps, Gradient::Space::kLinear),
      ramp(ramp_of(*look), *look, view, FittedRamp::Use::kPalette),
      ground(to_linear(look->ground.color)),
      ink(to_linear(look->filaments.color)),
      interior(to_linear(look->interior.color)),
      glow(to_linear(look->interior.glow.value_or(look->interior.color))) {
  for (const Layer& layer : look->layers) {
    layers.push_back(
        fit_layer({layer.palette, layer.blend, layer.steps, Gradient::Space::kSrgb}, layer, *look, view));
  }
  for (const Light& light : look->lights) lamps.push_back(lamp_of(light));
  for (const Fade& fade : look->fades) fades.emplace_back(*fade.look, view);
}

void FittedLook::refit(const ViewFit& view) {
  density = view.density;
  ramp = {ramp_of(*look), *look, view, FittedRamp::Use::kPalette};
  for (std::size_t k = 0; k < layers.size(); ++k) {
    layers[k] = fit_layer(layers[k].gradient, look->layers[k], *look, view);
  }
  for (FittedLook& fade : fades) fade.refit(view);
}

}  // namespace fathom
