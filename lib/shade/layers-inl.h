// The layers of a look, and their blend modes.
#if defined(FATHOM_SHADE_LAYERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FATHOM_SHADE_LAYERS_INL_H
#undef FATHOM_SHADE_LAYERS_INL_H
#else
#define FATHOM_SHADE_LAYERS_INL_H
#endif

#include "shade/fitted_look.h"
#include "shade/ramp-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE::shading {

HWY_INLINE Floats screen(Floats below, Floats above) { return below + above - below * above; }
HWY_INLINE Floats overlay(Floats below, Floats above) {
  return choose(below < 0.5, 2 * below * above, screen(above, mul_add(below, 2, -1)));
}
HWY_INLINE Floats soft_light(Floats below, Floats above) {
  const Floats raised = choose(below < 0.25, polynomial(below, 0, 4, -12, 16), sqrt(below));
  return mix(below, choose(above < 0.5, below * below, raised), abs(mul_add(above, 2, -1)));
}
HWY_INLINE Floats difference(Floats below, Floats above) { return abs(below - above); }

HWY_INLINE Floats luminosity_of(Rgb color) { return 0.3 * color.r + 0.59 * color.g + 0.11 * color.b; }

/// Keeps the hue, and as much of the saturation as there is room for.
HWY_INLINE Rgb with_luminosity(Rgb color, Floats luminosity) {
  const Rgb tint = color + grey(0 - luminosity_of(color));
  const Floats room = at_most((1 - luminosity) / peak_of(tint), luminosity / peak_of(tint * -1));
  return mul_add(tint, at_most(room, 1), grey(luminosity));
}

HWY_INLINE Rgb combine(LayerMode mode, Rgb below, Rgb above) {
  switch (mode) {
    case LayerMode::kNormal:
      break;
    case LayerMode::kMultiply:
      return below * above;
    case LayerMode::kScreen:
      return each<screen>(below, above);
    case LayerMode::kOverlay:
      return each<overlay>(below, above);
    case LayerMode::kSoftLight:
      return each<soft_light>(below, above);
    case LayerMode::kAdd:
      return below + above;
    case LayerMode::kDifference:
      return each<difference>(below, above);
    case LayerMode::kDarken:
      return each<at_most>(below, above);
    case LayerMode::kLighten:
      return each<at_least>(below, above);
    case LayerMode::kColor:
      return with_luminosity(above, luminosity_of(below));
    case LayerMode::kLuminosity:
      return with_luminosity(below, luminosity_of(above));
  }
  return above;
}

/// How much of a layer shows at each sample.
inline void find_cover(const Layer& layer, const FittedLayer& fitted, const Run& run, Plane& cover) {
  const RampSource source = layer.ramp.source;
  if (source == RampSource::kAttractor) run.load_unit(&Samples::attractor, cover);
  for (const std::size_t k : run.vectors()) {
    Floats amount = layer.opacity;
    if (source == RampSource::kAttractor) amount = choose(0 < cover[k], amount, 0);
    // Angles are noise within a pixel of the set.
    if (source == RampSource::kAngle || source == RampSource::kNormal)
      amount = amount * at_most(run.distance[k], 1);
    cover.set(k, amount);
  }
  if (!layer.mask) return;
  Plane place;
  find_places(*fitted.mask, run, place);
  const double span = layer.mask->to - layer.mask->from;
  const Floats scale = std::abs(span) < 1e-30 ? 1e30 : 1 / span;
  for (const std::size_t k : run.vectors()) cover.set(k, cover[k] * smoothstep(place[k] * scale));
}

inline void stack_layers(const FittedLook& fitted, const Run& run, Planes& color) {
  for (const std::size_t k : run.vectors()) color.set(k, each<encode_srgb>(color[k]));
  for (std::size_t number = 0; number < fitted.layers.size(); ++number) {
    const Layer& layer = fitted.look->layers[number];
    if (layer.opacity == 0) continue;
    Plane place;
    Planes above;
    Plane cover;
    find_places(fitted.layers[number].ramp, run, place);
    look_up(fitted.layers[number].gradient, run, place, above);
    find_cover(layer, fitted.layers[number], run, cover);
    for (const std::size_t k : run.vectors()) {
      color.set(k, mix(color[k], each<saturate>(combine(layer.mode, color[k], above[k])), cover[k]));
    }
  }
  for (const std::size_t k : run.vectors()) color.set(k, each<saturate>(each<decode_srgb>(color[k])));
}

}  // namespace fathom::HWY_NAMESPACE::shading
HWY_AFTER_NAMESPACE();

#endif
