#include "foreign/kfr_waves.h"

#include <algorithm>
#include <array>

#include "text/words.h"

namespace fathom {
namespace {

constexpr std::size_t kMaxWaves = 30;
constexpr int kMaxPeriod = 500'000'000;

// Each wave is its half period, an unused start, and the part of the colour that it moves.
std::array<std::vector<int>, 3> read_periods(const Field& field) {
  const std::vector<std::string_view> words = split_words(field.string());
  if (words.size() % 3 != 0 || words.size() > 3 * kMaxWaves) {
    field.fail("expected up to 30 waves, each a period, a start and a type");
  }
  const auto integer = [&](std::size_t k, int min, int max) {
    const Json word = Json::string(words[k]);
    return static_cast<int>(field.with_value(word).integer(min, max));
  };
  std::array<std::vector<int>, 3> periods;
  for (std::size_t k = 0; k < words.size(); k += 3) {
    const int period = integer(k, -10'000, kMaxPeriod);
    if (period == 0) field.fail("a wave's period cannot be 0");
    periods[integer(k + 2, 0, 2)].push_back(period);
  }
  return periods;
}

// The mean of the waves, from 0 to 1, times `trips`. A negative period is a constant, in percent.
Ramp mean_of(const std::vector<int>& periods, double trips, const Look& look) {
  Ramp ramp = {.transfer = look.transfer, .repeats = 0};
  for (const int period : periods) {
    const double share = trips / static_cast<double>(periods.size());
    ramp.offset += share * (period < 0 ? -period / 100.0 : 0.5);
    if (period < 0) continue;
    const double tables = 2.0 * period / kKfTableSize;
    ramp.waves.push_back({.period = std::clamp(*look.cycle * tables, 1e-30, 1e30),
                          .amplitude = share / 2,
                          .phase = look.offset / tables,
                          .steps = look.steps != 0 ? 2 * period : 0,
                          .antialias = false});
  }
  return ramp;
}

}  // namespace

// On sRGB values, a pure hue screened with 1 - S and multiplied by V is the colour of HSV.
std::vector<Layer> kf_wave_layers(const Field& waves, const Look& look) {
  const auto [hues, saturations, brightnesses] = read_periods(waves);
  const auto layer = [](Ramp ramp, const std::vector<Color>& colors, LayerMode mode) {
    return Layer{
        .ramp = std::move(ramp), .palette = evenly_spaced(colors), .blend = Blend::kSrgb, .mode = mode};
  };
  const std::vector<Color> wheel = {rgb(0xff0000), rgb(0xffff00), rgb(0x00ff00),
                                    rgb(0x00ffff), rgb(0x0000ff), rgb(0xff00ff)};
  return {layer(mean_of(hues, 1, look), wheel, LayerMode::kNormal),
          layer(mean_of(saturations, 0.5, look), {rgb(0xffffff), rgb(0x000000)}, LayerMode::kScreen),
          layer(mean_of(brightnesses, 0.5, look), {rgb(0x000000), rgb(0xffffff)}, LayerMode::kMultiply)};
}

}  // namespace fathom
