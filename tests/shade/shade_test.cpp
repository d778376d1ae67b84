#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <random>
#include <set>

#include "look/look_json.h"
#include "look/named.h"
#include "shade/fast_math.h"
#include "shade/shader.h"
#include "support/messages.h"

namespace fathom {
namespace {

Look parse(std::string_view text, Look base = {}) {
  const Json json = parse_json(text, "test");
  merge_look(Field(json, "test"), base);
  return base;
}

// One sample, by default far from the set with its normal to the right.
struct Point {
  double count = 100;
  float de_x = 50;
  float de_y = 0;
  float angle = 0;
  float stripe = 0.5;
  float interior_distance = 0;
};

Samples samples_of(const std::vector<Point>& points) {
  Samples samples;
  for (const Point& point : points) {
    samples.count.push_back(static_cast<std::int64_t>(point.count));
    samples.fraction.push_back(static_cast<float>(point.count - std::floor(point.count)));
    samples.angle.push_back(point.angle);
    samples.de_x.push_back(point.de_x);
    samples.de_y.push_back(point.de_y);
    samples.stripe.push_back(point.stripe);
    samples.interior_distance.push_back(point.interior_distance);
  }
  return samples;
}

Colors shade(const Look& look, const Samples& samples) {
  Colors colors;
  resize(colors, samples.count.size());
  Shader(look, fit_colors(samples, 360), 640, 360).shade(samples, 0, samples.count.size(), colors);
  return colors;
}

// The sRGB value of red. Unless `settings` has a palette, that is the place in the palette.
std::vector<double> reds(const std::string& settings, const std::vector<Point>& points) {
  const Look ramp = {.palette = {{0, rgb(0x000000)}, {1, rgb(0xffffff)}}, .blend = Blend::kSrgb};
  const Colors colors = shade(parse(settings, ramp), samples_of(points));
  std::vector<double> values;
  for (const float red : colors[0]) values.push_back(srgb_from_linear(red));
  return values;
}

double red(const std::string& settings, Point point) { return reds(settings, {point})[0]; }

TEST(LookJson, EveryNamedLookReadsBackOverAnyOther) {
  for (const auto& [name, look] : named_looks()) {
    for (const NamedLook& base : named_looks()) {
      EXPECT_EQ(parse(write_json(look_to_json(look)), base.look), look) << name << " over " << base.name;
    }
  }
}

TEST(LookJson, SettingsMergeOneByOne) {
  Look expected = parse(R"("GOLD")");
  expected.filaments.width = 3;
  expected.palette = {{0, rgb(0x112233)}, {0.9, rgb(0x0000ff)}};
  const std::string_view changes =
      R"({"filaments": {"width": 3}, "palette": ["#123", {"at": 0.9, "color": [0, 0, 255]}]})";
  EXPECT_EQ(parse(changes, parse(R"({"name": "gold"})")), expected);
  EXPECT_EQ(parse(write_json(look_to_json(expected))), expected);
}

TEST(LookJson, MistakesAreNamed) {
  const auto refused = [](std::string_view text) { return refusal([&] { parse(text); }); };
  EXPECT_TRUE(mentions(refused(R"("glod")"), {"gold"}));
  EXPECT_TRUE(mentions(refused(R"({"lights": [{"azimut": 3}]})"), {"lights", "azimuth"}));
  EXPECT_TRUE(mentions(refused(R"({"palette": ["#12345g"]})"), {"palette", "#12345g"}));
  EXPECT_TRUE(mentions(refused(R"({"palette": [{"at": 0.9, "color": "#000"}, "#fff"]})"), {"before"}));
  EXPECT_TRUE(mentions(refused(R"({"cycle": 0})"), {"cycle"}));
}

TEST(FastMath, FollowsTheStandardLibrary) {
  std::mt19937 random(1);
  std::uniform_real_distribution<float> any(-30, 30);
  for (int k = 0; k < 10000; ++k) {
    const float x = any(random);
    const float y = any(random);
    ASSERT_NEAR(fast_log2(std::exp2(x)), x, 5e-6);
    ASSERT_NEAR(fast_exp2(x) / std::exp2(x), 1, 1e-5);
    ASSERT_NEAR(fast_turns(y, x), std::atan2(y, x) / (2 * std::numbers::pi), 2e-5);
  }
}

TEST(Srgb, TheDitherKeepsTheMeanAndSixteenBitsAreExact) {
  Colors colors;
  for (int step = 0; step <= 700; ++step) {
    const double level = 255.0 * step / 700;
    colors.fill(std::vector<float>(8, static_cast<float>(linear_from_srgb(level / 255))));
    std::array<std::uint8_t, 48> bytes = {};
    double sum = 0;
    for (int y = 0; y < 8; ++y) {
      to_srgb8(colors, 0, 8, y, bytes.data());
      for (int x = 0; x < 8; ++x) sum += bytes[3 * x];
    }
    ASSERT_NEAR(sum / 64, level, 0.13);
    to_srgb16(colors, 0, 8, bytes.data());
    ASSERT_NEAR(bytes[0] * 256 + bytes[1], level * 257, 0.6);
  }
}

TEST(Gradient, BlendsInTheSpaceAskedFor) {
  const Palette palette = evenly_spaced({rgb(0x000000), rgb(0xffffff)});
  // The lightness of a grey in OKLab is the cube root of its light.
  EXPECT_NEAR(Gradient(palette, Blend::kOklab).at(0.25)[1], 0.125, 1e-5);
  EXPECT_NEAR(Gradient(palette, Blend::kOklab).at(0.875)[1], 1.0 / 64, 1e-5);
  EXPECT_NEAR(Gradient(palette, Blend::kCosine).at(1.0 / 6)[1], linear_from_srgb(0.25), 1e-5);
}

TEST(Transfer, PlainCurvesFollowTheirFormulas) {
  const Point point = {.count = 256.5, .de_x = 0, .de_y = 0.25};
  for (const auto& [name, value] :
       std::initializer_list<std::pair<std::string, double>>{{"linear", 256},
                                                             {"root", 16},
                                                             {"cube_root", std::cbrt(256)},
                                                             {"fourth_root", 4},
                                                             {"log", std::log(256)},
                                                             {"log_log", std::log(1 + std::log(257))},
                                                             {"atan", std::atan(256)},
                                                             {"distance", 4},
                                                             {"distance_root", 2},
                                                             {"distance_log", std::log(5)}}) {
    const std::string settings =
        R"({"cycle": 7, "offset": 0.1, "count_offset": -0.5, "transfer": ")" + name + "\"}";
    EXPECT_NEAR(red(settings, point), std::fmod(value / 7 + 0.1, 1), 1e-4) << name;
  }
}

TEST(Transfer, FittedCurvesSpreadTheViewAlikeAtAnyCount) {
  for (const char* name : {"histogram", "fit", "range", "linear"}) {
    const std::string settings =
        std::string(R"({"repeats": 0.5, "offset": 0.1, "transfer": ")") + name + "\"}";
    std::vector<Point> low;
    std::vector<Point> high;
    for (int k = 0; k <= 640; ++k) {
      low.push_back({.count = k * k / 128.0});
      high.push_back({.count = low.back().count + 1e12});
    }
    const std::vector<double> places = reds(settings, high);
    const std::vector<double> expected = reds(settings, low);
    for (std::size_t k = 0; k < places.size(); ++k) ASSERT_NEAR(places[k], expected[k], 1e-3) << name;
    EXPECT_EQ(std::set(places.begin(), places.end()).size(), places.size()) << name << " shows bands";
    EXPECT_NEAR(places.front(), 0.1, 0.01) << name;
    EXPECT_NEAR(places.back(), 0.6, 0.05) << name;
    if (name == std::string_view("histogram")) {
      EXPECT_NEAR(places[160], 0.1 + 0.5 / 4, 0.002);
    }
  }
}

TEST(Fit, OpenSpaceHardlyCountsAsDetail) {
  std::vector<Point> points(90, {.count = 5, .de_x = 300});
  points.resize(100, {.count = 900, .de_x = 0.01});
  const ColorFit fit = fit_colors(samples_of(points), 360);
  EXPECT_EQ(fit.counts[48], 5);
  EXPECT_EQ(fit.detail_counts[16], 900);
}

TEST(Fit, SurvivesTextAndBlendsBetweenItsEnds) {
  const ColorFit near = fit_colors(samples_of({{.count = 1.1}, {.count = -1}, {.count = 7.3}}), 360);
  const ColorFit far = fit_colors(samples_of({{.count = 1e14}}), 360);
  EXPECT_NEAR(near.counts.front(), 1.1, 1e-6);
  EXPECT_EQ(parse_fit(to_text(near)), near);
  EXPECT_FALSE(parse_fit("1 2 3"));
  EXPECT_EQ(blend(near, far, 1), far);
  EXPECT_NEAR(blend(near, far, 0.25).counts.back(), 0.25e14, 10);
}

TEST(Effects, HuesFollowTheirAngles) {
  EXPECT_NEAR(red(R"({"normal_hue": 1})", {.de_x = 0, .de_y = -9}), 0.25, 1e-3);
  EXPECT_NEAR(red(R"({"angle_hue": 2})", {.angle = 0.3}), 0.6, 1e-3);
  EXPECT_GT(red(R"({"stripe_hue": 1})", {.stripe = 0.6}), 0.1);
}

TEST(Effects, LightFallsOnTheSideThatFacesItAndFadesWhereNormalsAreNoise) {
  const std::string from_above = R"({"palette": ["#888"], "lights": [{"azimuth": 90, "elevation": 30}]})";
  const auto lit =
      reds(from_above, {{.de_x = 0, .de_y = -2}, {.de_x = 2}, {.de_x = -2}, {.de_x = 0, .de_y = 2}});
  EXPECT_GT(lit[0], lit[1] + 0.1);
  EXPECT_EQ(lit[1], lit[2]);
  EXPECT_GT(lit[2], lit[3] + 0.05);
  // Flat: the ambient light, and the lamp's times sin 30.
  const double flat = srgb_from_linear(linear_from_srgb(0x88 / 255.0) * (0.3 + 0.5));
  for (const float y : {-1e-6F, 1e-6F}) EXPECT_NEAR(red(from_above, {.de_x = 0, .de_y = y}), flat, 1e-4);
}

TEST(Effects, PatternsAndFilamentsDarkenByTheirStrength) {
  const auto light = [](const std::string& setting, Point point) {
    return linear_from_srgb(red(R"({"palette": "white", )" + setting + "}", point));
  };
  EXPECT_NEAR(light(R"("binary": 0.6)", {.angle = 0.4}), 1, 1e-5);
  EXPECT_NEAR(light(R"("binary": 0.6)", {.angle = 0.6}), 0.4, 1e-5);
  EXPECT_NEAR(light(R"("stripes": 1)", {.stripe = 0.4}), 0.5, 1e-5);
  EXPECT_NEAR(light(R"("filaments": {"strength": 0.8, "width": 2, "fit": false})", {.de_x = 1}), 0.6, 1e-5);
  EXPECT_NEAR(light(R"("filaments": {"strength": 0.8, "width": 2})", {.de_x = 2}), 1, 1e-5);
}

TEST(Effects, SlopesMatchKallesFraktaler) {
  // The slope is 100 / 100, and 2 / pi atan 1 is a half.
  const std::string look = R"({"palette": ["#666"], "slopes": {"strength": 0.5, "depth": 100, "angle": 90}})";
  EXPECT_NEAR(red(look, {.de_x = 0, .de_y = 100}), 0.4 * 0.75, 1e-4);
  EXPECT_NEAR(red(look, {.de_x = 0, .de_y = -100}), 0.4 + 0.6 * 0.25, 1e-4);
}

TEST(Effects, TheInteriorGlowsAtItsEdge) {
  const auto inside = reds(R"({"interior": {"color": "#333", "glow": "#fff"}})",
                           {{.count = Samples::kInside, .interior_distance = 1e-6},
                            {.count = Samples::kUndecided, .interior_distance = 1e6}});
  EXPECT_NEAR(inside[0], 1, 1e-4);
  EXPECT_NEAR(inside[1], 0.2, 1e-4);
}

TEST(Shader, AnySampleGetsAColourInRange) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  const std::array<float, 7> odd = {0, -1, 1e-40F, 3e38F, kInfinity, -kInfinity, std::nanf("")};
  std::vector<Point> points;
  for (const double count : {-1.0, 0.0, 1e15}) {
    for (const float a : odd) {
      for (const float b : odd) points.push_back({count, a, b, a, b, a});
    }
  }
  Samples samples = samples_of(points);
  samples.fraction = samples.de_y;
  for (const auto& [name, named] : named_looks()) {
    for (const char* changes :
         {"{}", R"({"transfer": "linear", "cycle": 1e-30, "binary": 1, "slopes": {"strength": 9}})"}) {
      for (const auto& plane : shade(parse(changes, named), samples)) {
        EXPECT_TRUE(std::ranges::all_of(plane, [](float x) { return x >= 0 && x <= 1.0001F; })) << name;
      }
    }
  }
}

}  // namespace
}  // namespace fathom
