#include "foreign/kfr_look.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "foreign/look_values.h"
#include "location/values.h"
#include "look/look_json.h"
#include "text/words.h"

namespace fathom {
namespace {

constexpr int kTableSize = 1024;

/// By ColorMethod.
constexpr std::array kTransfers = {Transfer::kLinear,       Transfer::kRoot,        Transfer::kCubeRoot,
                                   Transfer::kLog,          Transfer::kRange,       Transfer::kDistance,
                                   Transfer::kDistanceRoot, Transfer::kDistanceLog, Transfer::kDistanceRoot,
                                   Transfer::kLogLog,       Transfer::kAtan,        Transfer::kFourthRoot};
constexpr int kDistanceOrCountMethod = 6;
constexpr int kAnalyticDifferences = 7;

/// The cycle when IterDiv is 1.
double unit_cycle(Transfer transfer) { return transfer == Transfer::kRange ? 1 : kTableSize; }

/// It stores blue first.
std::vector<Color> read_bgr(const Field& field) {
  std::vector<Color> colors = read_colors(split_words(field.string()), field);
  for (Color& color : colors) std::swap(color.r, color.b);
  return colors;
}

std::string bgr(Color color) { return fmt::format("{},{},{},", color.b, color.g, color.r); }

Look read_look(const Field& root) {
  Look look;
  look.palette = evenly_spaced(read_bgr(root.at("Colors")));
  look.blend = Blend::kCosine;
  look.count_offset = -1;
  const auto method = root.find("ColorMethod");
  look.transfer = kTransfers[method ? method->integer(0, kTransfers.size() - 1) : 0];
  const auto divisor = changed(root, "IterDiv", 0);
  look.cycle = unit_cycle(look.transfer) * (divisor ? read_cycle(*divisor) : 1);
  const double offset = number_or(root, "ColorOffset", 0);
  look.offset = offset >= 0 && offset < kTableSize ? std::floor(offset) / kTableSize : 0;
  look.flat = changed(root, "Flat", 0).has_value();
  if (const auto phase = root.find("ColorPhaseStrength")) look.angle_hue = phase->number(-1e4, 1e4) / 100;
  if (const auto interior = root.find("InteriorColor")) look.interior.color = read_bgr(*interior)[0];
  if (changed(root, "Slopes", 0)) {
    look.slopes.strength = std::clamp(number_or(root, "SlopeRatio", 50), 0.0, 100.0) / 100;
    look.slopes.depth = std::clamp(number_or(root, "SlopePower", look.slopes.depth), 0.0, 1e6);
    look.slopes.angle = std::fmod(number_or(root, "SlopeAngle", look.slopes.angle), 360);
  }
  return look;
}

/// Between the two stops around `at`, in the bytes.
Color color_at(const Palette& palette, double at) {
  const auto next =
      std::find_if(palette.begin(), palette.end(), [&](const Stop& stop) { return stop.at > at; });
  const Stop from = next == palette.begin() ? Stop{palette.back().at - 1, palette.back().color} : next[-1];
  const Stop to = next == palette.end() ? Stop{palette.front().at + 1, palette.front().color} : *next;
  const double share = (at - from.at) / (to.at - from.at);
  const auto mix = [&](std::uint8_t Color::*byte) {
    return static_cast<std::uint8_t>(
        std::lround(from.color.*byte + share * (to.color.*byte - from.color.*byte)));
  };
  return {mix(&Color::r), mix(&Color::g), mix(&Color::b)};
}

/// It spaces its keys evenly, so other stops are sampled.
std::string palette_text(const Palette& palette) {
  std::vector<Color> colors;
  for (const Stop& stop : palette) colors.push_back(stop.color);
  if (palette != evenly_spaced(colors) || colors.size() > kTableSize) {
    colors.resize(kTableSize);
    for (int i = 0; i < kTableSize; ++i) colors[i] = color_at(palette, static_cast<double>(i) / kTableSize);
  }
  std::string text;
  for (const Color color : colors) text += bgr(color);
  return text;
}

}  // namespace

void merge_kf_colors(const Field& root, Draft& draft, Monitor& monitor) {
  const auto colors = root.find("Colors");
  if (!colors || colors->string().empty()) return;
  draft.set_look(read_look(root));
  for (const char* key : {"MultiColor", "TextureEnabled", "UseOpenGL"}) {
    if (const auto field = changed(root, key, 0))
      monitor.warn(field->describe("this colouring is not supported; using the palette alone"));
  }
  if (number_or(root, "ColorMethod", 0) == kDistanceOrCountMethod) {
    monitor.warn(root.at("ColorMethod")
                     .describe("method 6 is not supported; using 8, its part that goes by distance"));
  }
}

void merge_kfp(const Field& root, Draft& draft, Monitor& monitor) {
  if (const Field colors = root.at("Colors"); colors.string().empty())
    colors.fail("the palette has no colours");
  merge_kf_colors(root, draft, monitor);
}

void add_kf_colors(const Look& look, Json& keys, const Losses& losses) {
  const auto method = std::find(kTransfers.rbegin(), kTransfers.rend(), look.transfer);
  const bool has_method = method != kTransfers.rend() && look.cycle;
  keys.add("Colors", Json::string(palette_text(look.palette)));
  keys.add("InteriorColor", Json::string(bgr(look.interior.color)));
  // What is fitted to the view comes nearest to its method that spans the view's counts.
  const auto range = std::find(kTransfers.rbegin(), kTransfers.rend(), Transfer::kRange);
  keys.add("ColorMethod", Json::integer(kTransfers.rend() - (has_method ? method : range) - 1));
  keys.add("IterDiv", Json::number(has_method ? *look.cycle / unit_cycle(look.transfer) : 1));
  keys.add("ColorOffset", Json::integer(std::lround(wrapped(look.offset) * kTableSize) % kTableSize));
  keys.add("ColorPhaseStrength", Json::number(100 * look.angle_hue));
  keys.add("Differences", Json::integer(kAnalyticDifferences));
  keys.add("Smooth", Json::integer(1));
  keys.add("Flat", Json::integer(look.flat ? 1 : 0));
  keys.add("Slopes", Json::integer(look.slopes.strength != 0 ? 1 : 0));
  keys.add("SlopePower", Json::integer(std::lround(look.slopes.depth)));
  keys.add("SlopeRatio", Json::integer(std::lround(100 * look.slopes.strength)));
  keys.add("SlopeAngle", Json::integer(std::lround(look.slopes.angle)));

  const Json wanted = look_to_json(look);
  const Json held = look_to_json(read_look(Field(keys, "look")));
  std::vector<std::string_view> lost;
  for (const Json& setting : wanted.items) {
    const auto kept = Field(held, "look").find(setting.key);
    if (!kept || write_json(kept->json()) != write_json(setting)) lost.emplace_back(setting.key);
  }
  if (!lost.empty())
    losses.warn("look", fmt::format("these settings as they are: {}", fmt::join(lost, ", ")));
}

}  // namespace fathom
