#include "shade/shader.h"

#include "shade/passes.h"

namespace fathom {

Shader::Shader(const Look& look, const ColorFit& fit, int width, int height, const ZoomFit* zoom)
    : zoom_(zoom), look_(look, {fit, width, height, zoom}) {}

void Shader::refit(const ColorFit& fit) { look_.refit({fit, look_.width, look_.height, zoom_}); }

// The y axis points down.
void Shader::turn(double degrees) { turn_ = std::polar(1.0, -degrees * kRadiansPerDegree); }

void Shader::shade_to(const Samples& samples, std::size_t first, std::size_t size, Colors& colors,
                      std::size_t to, float magnification) const {
  shade_samples(look_, turn_ * magnification, samples, first, size, colors, to);
}

}  // namespace fathom
