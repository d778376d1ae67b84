#pragma once

#include <vector>

#include "look/look.h"
#include "shade/gradient.h"
#include "shade/run.h"

namespace fathom {

/// A look's Blinn-Phong lights, on a surface that falls away from the set.
class Lighting {
 public:
  Lighting(const Look& look, int image_height);

  /// `exposure` multiplies all light.
  void apply(float exposure, Run& run) const;

 private:
  struct Lamp {
    std::array<float, 3> towards;  // x right, y down, z up to the viewer.
    std::array<float, 3> halfway;
    Linear diffuse;
    Linear specular;
    float gloss;
  };

  const Look& look_;
  float levelling_;
  std::vector<Lamp> lamps_;
};

/// Bends bright light towards 1, so that it never clips to a flat patch.
void roll_off_highlights(Run& run);

/// Kalles Fraktaler's shading: towards black or white, in sRGB, by the count's slope.
void shade_slopes(const Slopes& slopes, int image_width, Run& run);

}  // namespace fathom
