// The pieces of a zoom that need no rendering.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>
#include <random>

#include "zoom/grading.h"
#include "zoom/resampler.h"
#include "zoom/sequence.h"

namespace fathom {
namespace {

ZoomPath path_to(const std::string& zoom, const Motion& motion) {
  Location end;
  end.zoom = zoom;
  return {end, motion};
}

TEST(ZoomPath, IsGeometricAndKeepsBothEnds) {
  const ZoomPath path = path_to("9.000000000000000000001e4000", {.from_zoom = "0.04", .frames = 3});
  EXPECT_EQ(path.view(0).zoom, "0.04");
  EXPECT_EQ(path.view(1).zoom, "6e1999");
  EXPECT_EQ(path.view(2).zoom, "9.000000000000000000001e4000");
  EXPECT_EQ(path_to("1e50", {.frames = 1}).view(0).zoom, "1e50");
  EXPECT_EQ(path_to("1", {.from_zoom = "1e50", .frames = 6}).view(1).zoom, "1e40");
}

TEST(ZoomPath, EasesWithNoJumpInSpeed) {
  const ZoomPath path = path_to("1e100", {.frames = 1001, .ease = true});
  const auto speed = [&](int frame) {
    return static_cast<double>((path.depth(frame + 1) - path.depth(frame)) / path.doublings() * 1000);
  };
  EXPECT_LT(speed(0), 0.001);
  EXPECT_LT(speed(999), 0.001);
  EXPECT_NEAR(speed(500), 1 / 0.9, 1e-9);
  for (int frame = 1; frame < 1000; ++frame) ASSERT_NEAR(speed(frame), speed(frame - 1), 0.02) << frame;
}

TEST(FramePattern, HoldsOneNumberAndLeavesTheRestAsText) {
  EXPECT_EQ(FramePattern("100%/{0}%%-%03d.png").name(7), "100%/{0}%-007.png");
  EXPECT_EQ(FramePattern("%d/%d.png").name(0), "%d/0.png");
  EXPECT_EQ(FramePattern("%02d.exr").name(12345), "12345.exr");
}

TEST(Shards, ShareAllFramesAndBalanceARisingCost) {
  constexpr int kFrames = 1000;
  for (const ZoomMethod method : {ZoomMethod::kFull, ZoomMethod::kFast}) {
    std::vector<int> owners(kFrames);
    for (int index = 0; index < 7; ++index) {
      double cost = 0;
      for (const int frame : frames_of_shard(kFrames, {index, 7}, method)) {
        ++owners[frame];
        cost += frame;
      }
      EXPECT_NEAR(cost / (kFrames * kFrames / 2.0 / 7), 1, 0.03);
    }
    EXPECT_EQ(owners, std::vector<int>(kFrames, 1));
  }
}

// Keys at whole depths from -20 to 0 that jump about by up to 100 times.
Grading::Key erratic_key(Depth depth) {
  std::mt19937 random(static_cast<unsigned>(std::lround(-depth)));
  Grading::Key key;
  key.iterations = std::uniform_int_distribution(1000, 100'000)(random);
  key.fit.counts.fill(static_cast<double>(key.iterations));
  return key;
}

TEST(Grading, MovesSmoothlyAndNeverFallsBelowAKeysLimit) {
  Grading grading(-20, 0, erratic_key);
  constexpr Depth kStep = 1 / 64.0;
  const auto count = [&](Depth depth) { return grading.fit(depth).counts[0]; };
  for (int step = 1; step < 20 * 64; ++step) {
    const Depth depth = -step * kStep;
    const std::int64_t limit = grading.iterations(depth);
    ASSERT_GE(limit, erratic_key(std::floor(depth)).iterations);
    ASSERT_GE(limit, erratic_key(std::ceil(depth)).iterations);
    ASSERT_LT(std::abs(std::log(1.0 * limit / grading.iterations(depth + kStep))), std::log(100) * kStep);
    ASSERT_LT(std::abs(count(depth - kStep) - 2 * count(depth) + count(depth + kStep)), 2e5 * kStep * kStep);
    ASSERT_EQ(grading.fit(depth), Grading(-20, 0, erratic_key).fit(depth));
  }
  EXPECT_EQ(grading.fit(0), erratic_key(0).fit);
  EXPECT_EQ(grading.fit(-25), erratic_key(-20).fit);
}

TEST(VideoFrame, GivesTheLevelsOfBt709) {
  // From ITU-R BT.709, 3.2 to 3.4: white, black, red, green and blue.
  const std::vector<std::array<int, 6>> cases = {{1, 1, 1, 235, 128, 128},
                                                 {0, 0, 0, 16, 128, 128},
                                                 {1, 0, 0, 63, 102, 240},
                                                 {0, 1, 0, 173, 42, 26},
                                                 {0, 0, 1, 32, 240, 118}};
  for (const auto& levels : cases) {
    Colors colors;
    for (int c = 0; c < 3; ++c) colors[c].assign(9, static_cast<float>(levels[c]));
    VideoFrame video(3, 3);
    video.set_rows(0, 3, colors);
    std::vector<std::byte> expected(9, static_cast<std::byte>(levels[3]));
    for (const int chroma : {4, 5})
      expected.insert(expected.end(), 4, static_cast<std::byte>(levels[chroma]));
    EXPECT_TRUE(std::ranges::equal(video.bytes(), expected)) << levels[3];
  }
}

constexpr int kWidth = 161;
constexpr int kHeight = 90;

// Strips whose texels have the grey `shade(turns, depth on the map)`.
Resampler resampler_of(const std::function<double(double, double)>& shade, std::map<int, int>& paintings) {
  return {kWidth, kHeight, [shade, &paintings](int strip, const StripLayout& layout, StripPyramid& out) {
            if (layout.width == StripLayout::for_image(kWidth, kHeight).width) ++paintings[strip];
            Colors row;
            resize(row, layout.width);
            for (int y = 0; y < layout.height; ++y) {
              for (int x = 0; x < layout.width; ++x) {
                row[0][x] = row[1][x] = row[2][x] =
                    static_cast<float>(shade((x + 0.5) / layout.width, strip + (y + 0.5) / layout.height));
              }
              out.set_rows(y, 1, row);
            }
          }};
}

// Calls `check` with each pixel's offset from the centre, and its grey.
void for_each_pixel(const Resampler& resampler,
                    const std::function<void(std::complex<double>, float)>& check) {
  Colors colors;
  resize(colors, std::size_t{kWidth} * kHeight);
  resampler.fill(0, kHeight, colors);
  for (int y = 0; y < kHeight; ++y) {
    for (int x = 0; x < kWidth; ++x) {
      check({x + 0.5 - kWidth / 2.0, kHeight / 2.0 - y - 0.5}, colors[(x + y) % 3][y * kWidth + x]);
    }
  }
}

TEST(Resampler, ShowsASpiralWithNoSeamAndPaintsEachDoublingOnce) {
  const auto spiral = [](double turns, double depth) {
    return 0.5 + 0.4 * std::sin(2 * std::numbers::pi * 3 * turns + 2 * depth);
  };
  std::map<int, int> paintings;
  Resampler resampler = resampler_of(spiral, paintings);
  for (int frame = 0; frame < 40; ++frame) {
    const double depth = -6 + frame * 0.173;
    const double degrees = -100 + frame * 17;
    resampler.seek(depth, degrees);
    double worst = 0;
    for_each_pixel(resampler, [&](std::complex<double> at, float grey) {
      const double expected = spiral(std::arg(at) / (2 * std::numbers::pi) + degrees / 360,
                                     depth + std::log2(kHeight / 2.0 / std::abs(at)));
      // In the grey that a shift of one pixel makes, where that is large enough to measure.
      worst = std::max(worst, std::abs(grey - expected) * std::abs(at) / 1.66 * (std::abs(at) > 8));
    });
    ASSERT_LT(worst, 0.15) << frame;
  }
  for (const auto& [strip, times] : paintings) EXPECT_EQ(times, 1) << strip;
}

TEST(Resampler, AveragesDetailThatIsFinerThanAPixel) {
  // The stripes are a pixel wide at a radius of 44. Within 14, the quarter-size strips cannot hold them.
  const auto stripes = [](double turns, double) {
    return 0.5 + 0.5 * std::sin(2 * std::numbers::pi * 139 * turns);
  };
  std::map<int, int> paintings;
  Resampler resampler = resampler_of(stripes, paintings);
  resampler.seek(0.3, 0);
  float brightest_outside = 0;
  for_each_pixel(resampler, [&](std::complex<double> at, float grey) {
    if (std::abs(at) > 70) brightest_outside = std::max(brightest_outside, grey);
    if (std::abs(at) > 14 && std::abs(at) < 22) {
      ASSERT_NEAR(grey, 0.5, 0.2);
    }
  });
  EXPECT_GT(brightest_outside, 0.9);
}

}  // namespace
}  // namespace fathom
