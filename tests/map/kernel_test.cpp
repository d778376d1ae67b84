#include <gtest/gtest.h>

#include <map>

#include "fathom/error.h"
#include "fathom/location_io.h"
#include "map/places.h"
#include "simd/instruction_set.h"
#include "support/messages.h"
// After messages.h, which means GoogleTest by `testing`.
#include "support/views.h"

namespace fathom::map_tests {
namespace {

constexpr const char* kNewton = "z - (z^3 - 1)/(3*z^2)";

Location map_view(const std::string& map, const std::string& start = "", const Coordinates& center = {},
                  const std::string& zoom = "0.6") {
  Location location = testing::view(center, zoom, 2000, 15, 12);
  location.formula = {{.map = map}};
  location.start = start;
  return location;
}

Location stored_view(const std::string& name) {
  Monitor monitor;
  Location location = load_location({FATHOM_SOURCE_DIR "/tests/map/views/" + name + ".json"}, monitor);
  location.width = 15;
  location.height = 12;
  return location;
}

int resolved(const Samples& samples) {
  int count = 0;
  for (std::size_t k = 0; k < samples.count.size(); ++k)
    count += std::hypot(samples.de_x[k], samples.de_y[k]) >= 0.01 ? 1 : 0;
  return count;
}

/// Holds some pixels against the oracle, and all against plain perturbation.
Samples expect_right(const Location& location, int checked, const MapRender& options = {}) {
  SCOPED_TRACE(to_json(location));
  Samples samples = render_map(location, options);
  const Samples plain = render_map(location, {.jumps = false});
  for (std::size_t k = 0; k < samples.count.size(); ++k)
    EXPECT_LE(error_ratio(reading_at(plain, k), reading_at(samples, k)), 1) << "pixel " << k;
  const MapOracle oracle(location, may_converge(location));
  for (int k = 0; k < checked; ++k) {
    const int index = (k * 67 + 5) % (location.width * location.height);
    const Truth truth = oracle.at_pixel(index % location.width, index / location.width);
    const Reading got = reading_at(samples, index);
    EXPECT_LE(error_ratio(reading_of(truth), got), 1)
        << "pixel " << index << ": " << got.count << " (" << got.de_x << ", " << got.de_y << "), not "
        << truth.count << " " << truth.distance;
  }
  return samples;
}

class MapFamily : public ::testing::TestWithParam<std::string> {};

// Each of these centres passes close by a critical point.
TEST_P(MapFamily, IsRightBeyondDoublesAndAt1e40FromOneReference) {
  Location location = stored_view(GetParam());
  ASSERT_GT(parse_hdr(location.zoom), parse_hdr("1e400"));
  Monitor monitor;
  Work work;
  const MapRender options{true, compute_map_reference(location, View(location), monitor), &work};
  const Samples deep = expect_right(location, 3, options);
  EXPECT_GT(resolved(deep), 60);
  EXPECT_LT((work.steps + work.jumps) * 10, std::ranges::max(deep.count) * std::ssize(deep.count));
  location.zoom = "1e40";
  EXPECT_GT(resolved(expect_right(location, 12, options)), 60);
}

INSTANTIATE_TEST_SUITE_P(Maps, MapFamily,
                         ::testing::Values("critical_points", "inner_fold", "rational", "magnet", "julia"));

TEST(Maps, AreRightOnEveryInstructionSet) {
  for_each_instruction_set([] {
    for (const char* name : {"nova", "poles"}) EXPECT_GT(resolved(expect_right(stored_view(name), 2)), 60);
    EXPECT_GT(resolved(expect_right(stored_view("inner_fold"), 0)), 60);
  });
}

std::string random_map(std::mt19937& random) {
  const auto pick = [&](std::initializer_list<const char*> choices) {
    return std::string(choices.begin()[random() % choices.size()]);
  };
  const auto number = [&] { return fmt::format("(0.{} - 0.{}*i)", random() % 90 + 10, random() % 10); };
  const std::string w =
      pick({"z", "z", "z", "conj(z)", "(abs(re(z)) + i*im(z))", "(z^2 + c)", "(re(z^2) + i*abs(im(z^2)))"});
  std::string map = fmt::format("{}^{}", w, 2 + random() % 3);
  map += fmt::format(" + {}*{}", number(), pick({"z", "z^2", "c*z", "c*z^2"}));
  const std::string form = pick({"{} + c", "{} + c", "z*({})/(z - {}) + c", "{} + 0.1*{}/(z + 1) + c"});
  return fmt::format(fmt::runtime(form), map, number());
}

TEST(Maps, ChosenAtRandomAreRightNextToTheirCriticalPoints) {
  std::mt19937 random(7);
  int passes = 0;
  for (int round = 0; round < 18; ++round) {
    Location location = map_view(random_map(random), round % 3 == 0 ? "c/2" : "");
    if (round % 4 == 1) location.formula.push_back({.map = random_map(random)});
    if (round % 4 == 2) location.prelude.push_back({.map = random_map(random)});
    if (round % 5 == 4) location.julia = {"0.1", "0.3"};
    if (round % 2 == 1) location.transform = {30, {{{1, 0.5}, {0, 3}}}};
    location.iterations = 600;
    expect_right(location, 1);
    if (!descend(location, "1e25", random) || !aim_at_critical_point(location, random())) continue;
    move_view(location, {}, 1e15);
    move_view(location, {2.3, 1.1}, 1);
    passes += resolved(expect_right(location, 2)) > 0 ? 1 : 0;
  }
  EXPECT_GE(passes, 6);
}

TEST(Maps, KeepTheirPrecisionAtPolesAndMultipleCriticalPoints) {
  Location pole = map_view(kNewton, "c", {}, "1e40");
  expect_right(pole, 4);
  pole.escape_radius = 1e100;
  EXPECT_GT(resolved(expect_right(pole, 4)), 60);
  expect_right(map_view("z^2 + 1/c", "", {}, "1e410"), 4);

  // The terms of (z - 1)^3 cancel twice over at 1. The view is next to a minibrot.
  std::mt19937 random(2);
  Location cubic = map_view("z^3 - 3*z^2 + 3*z + c", "1");
  ASSERT_TRUE(descend(cubic, "1e50", random) && aim_at_critical_point(cubic, 0));
  move_view(cubic, {}, 1e20);
  EXPECT_GT(resolved(expect_right(cubic, 3)), 60);
}

// The two terms cancel at the critical point 1, and nothing in the text says so.
TEST(Maps, ServePixelsAgainThatLoseTheirPrecision) {
  std::mt19937 random(2);
  Location location = map_view("z^2 - 2*z + c", "1");
  ASSERT_TRUE(descend(location, "1e20", random) && aim_at_critical_point(location, 0));
  move_view(location, {}, 1e18);
  location.width = location.height = 5;
  const Samples wanted = expect_right(location, 3);
  location.formula[0].map = "z^2 - 2*conj(conj(z)) + c";
  const Samples got = render_map(location);
  EXPECT_GT(resolved(wanted), 8);
  for (std::size_t k = 0; k < got.count.size(); ++k)
    EXPECT_LE(error_ratio(reading_at(wanted, k), reading_at(got, k)), 1) << k;
}

TEST(Maps, AreRightFromAReferenceThatIsFarTooShallow) {
  Location location = stored_view("critical_points");
  location.zoom = "1e5";
  Monitor monitor;
  const auto shallow = compute_map_reference(location, View(location), monitor);
  location.zoom = "1e100";
  EXPECT_GT(resolved(expect_right(location, 3, {.reference = shallow})), 60);
}

// At c = 1, the centre's orbit closes in on a fixed point that does not attract its neighbours.
TEST(Maps, JumpAlongAnOrbitThatCreeps) {
  Location location = map_view("c*z*(1 - z)", "0.5", {"1", "0"}, "1e30");
  location.iterations = 20'000;
  Work work;
  render_map(location, {.work = &work});
  EXPECT_EQ(work.undecided, 180);
  EXPECT_LT(work.steps + work.jumps, 180 * 100);
}

TEST(Maps, TellLimitsApartAndHaveStripes) {
  Location location = map_view(
      kNewton, "c", {"-0.79370052598409973737585281963615413019574666394992650490414288", "0"}, "1e12");
  location.escape_radius = 1e30;
  const Samples samples = render_map(location);
  const MapOracle oracle(location, true);
  std::map<long, float> marks;
  for (int index = 0; index < 180; index += 5) {
    const Truth truth = oracle.at_pixel(index % 15, index / 15);
    if (std::abs(truth.distance) < 0.05) continue;
    const float mark = marks.emplace(std::lround(truth.limit.imag()), samples.attractor[index]).first->second;
    EXPECT_NEAR(samples.attractor[index], mark, 1e-4);
    EXPECT_NEAR(samples.stripe[index], truth.stripe, 1e-3);
  }
  ASSERT_EQ(marks.size(), 3U);
  for (const long root : {-1, 0, 1})
    EXPECT_GT(std::abs(marks[root] - marks[root == 1 ? -1 : root + 1]), 0.15);

  Location escaping = stored_view("rational");
  escaping.zoom = "1e40";
  const Samples jumped = render_map(escaping);
  const MapOracle other(escaping, false);
  for (int index = 0; index < 180; index += 23) {
    const Truth truth = other.at_pixel(index % 15, index / 15);
    EXPECT_TRUE(std::abs(truth.distance) < 0.05 || std::abs(jumped.stripe[index] - truth.stripe) < 1e-3)
        << index;
    EXPECT_EQ(jumped.attractor[index], 0);
  }
}

TEST(Maps, ConvergeOnlyIfTheyAreMadeTo) {
  for (const char* map :
       {kNewton, "-z^2/((z + 1)^2 + 1) + c", "z - (z^3 - 1)/(3*z^2) + c", "((z^2 + c - 1)/(2*z + c - 2))^2"})
    EXPECT_TRUE(may_converge(map_view(map))) << map;
  for (const char* map : {"z^3 + c*z^2", "z^2 + c/z^2", "1/(z^3 + c*z)", "z^2/(1 + z) + c"})
    EXPECT_FALSE(may_converge(map_view(map))) << map;
}

// The logistic map has an attracting fixed point where |c - 2| < 1, and a cycle of 2 up to 1 + sqrt 6.
TEST(Maps, ProveTheInside) {
  Location julia = map_view("c*z*(1 - z)", "", {"0.5", "0"}, "1e100");
  julia.julia = {"3.2", "0"};
  for (const Location& location :
       {map_view("c*z*(1 - z)", "0.5", {"2", "0"}, "4"), map_view("c*z*(1 - z)", "0.5", {"3.2", "0"}, "1e9"),
        map_view("c*z*(1 - z)", "0.5", {"3.3", "0.01"}, "1e500"), julia}) {
    for (const bool jumps : {true, false})
      EXPECT_EQ(std::ranges::count(render_map(location, {jumps}).count, Samples::kInside), 180)
          << location.zoom;
  }
  // Just past the cusp at 1/4, orbits creep for pi / sqrt(distance) steps and then escape.
  Location cusp = map_view("z^2 + c", "1e-9", {"0.25000001", "0"}, "1e14");
  cusp.iterations = 40'000;
  for (const std::int64_t count : render_map(cusp).count) ASSERT_NEAR(count, std::numbers::pi * 1e4, 20);
  cusp.iterations = 30'000;
  EXPECT_EQ(std::ranges::count(render_map(cusp).count, Samples::kUndecided), 180);
}

TEST(Maps, TakePlainStepsInAPrelude) {
  Location text = map_view("conj(z)^3 + c");
  text.prelude = {{.map = "(abs(re(z)) + i*im(z))^2 + c"}, {.map = "z^4 + c"}};
  Location plain = text;
  plain.formula = {{3, {.neg_im = true}}};
  plain.prelude = {{2, {.abs_re = true}}, {4}};
  EXPECT_EQ(render_map(plain).count, expect_right(text, 20).count);
  EXPECT_TRUE(needs_map_engine(plain));
  EXPECT_FALSE(needs_map_engine(map_view("c + z*z", "0")));
}

TEST(Maps, IterateExactlyAsTheOracleDoes) {
  Monitor monitor;
  for (const char* name : {"nova", "poles"}) {
    const Location location = stored_view(name);
    const MapOracle oracle(location, may_converge(location));
    for (const int index : {0, 100}) {
      const MapSample exact = exact_map_sample(location, View(location), screen_offset(location, index),
                                               *location.iterations, monitor);
      const Truth truth = oracle.at_pixel(index % 15, index / 15);
      EXPECT_NEAR(static_cast<double>(exact.count) + exact.fraction, truth.count, 1e-6);
      EXPECT_LT(std::abs(std::complex(exact.distance.re, exact.distance.im) / truth.distance - 1.0), 1e-6);
    }
  }
}

TEST(Maps, GiveTheSameBitsFromAStoredReference) {
  Monitor monitor;
  const Location location = stored_view("julia");
  const View view(location);
  const std::string bytes = map_reference_to_bytes(*compute_map_reference(location, view, monitor));
  const Samples again = render_map(location, {.reference = map_reference_from_bytes(bytes, location, view)});
  const Samples fresh = render_map(location);
  EXPECT_EQ(again.count, fresh.count);
  EXPECT_EQ(again.de_x, fresh.de_x);
  EXPECT_THROW(map_reference_from_bytes(bytes.substr(0, bytes.size() / 2), location, view), InputError);
  EXPECT_THROW(map_reference_from_bytes("\x7f" + bytes.substr(1), location, view), InputError);
}

TEST(Maps, WarnOfAStartThatIgnoresThePixel) {
  for (const char* start : {"", "c"}) {
    Warnings warnings;
    const Location location = map_view("z^3 + c*z", start);
    compute_map_reference(location, View(location), warnings);
    EXPECT_EQ(warnings.text.starts_with("start:"), location.start.empty());
  }
}

}  // namespace
}  // namespace fathom::map_tests
