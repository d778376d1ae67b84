#include "fathom/error.h"
#include "find/minibrot.h"
#include "kernel/judge.h"

namespace fathom::testing {
namespace {

std::optional<Location> find(const Location& location, double share = 1) {
  Monitor monitor;
  return find_minibrot(location, share, monitor);
}

/// The first n at which the centre's orbit is nearer to 0 than any point a thousandth of a pixel away.
std::int64_t period_of_centre(const Location& location) {
  const Oracle oracle(location);
  const auto sizes = [&](double offset) {
    std::vector<Oracle::Real> list;
    oracle.orbit(oracle.point(offset, offset), [&](std::int64_t n, const Oracle::Point& z) {
      list.emplace_back(abs(z.re) + abs(z.im));
      return n < location.period;
    });
    return list;
  };
  const auto centre = sizes(0);
  const auto beside = sizes(1e-3);
  for (std::size_t n = 1; n < centre.size(); ++n) {
    if (centre[n] * 1000 < beside[n]) return static_cast<std::int64_t>(n);
  }
  return 0;
}

double share_not_escaping(const Samples& samples) {
  return static_cast<double>(std::ranges::count_if(samples.count, [](auto n) { return n < 0; })) /
         static_cast<double>(samples.count.size());
}

TEST(Find, KnowsTheMinibrotOfPeriodThree) {
  const Location found = find(view({"-1.76", "0.001"}, "100", 1000, 160, 90)).value();
  EXPECT_EQ(found.period, 3);
  const double c = std::stod(found.center.re);
  EXPECT_NEAR(((c + 2) * c + 1) * c + 1, 0, 1e-14);
  EXPECT_EQ(found.center.im, "0");
}

TEST(Find, FramesAnUprightMinibrot) {
  for (const char* name : {"kf_e14", "flake"}) {
    const Location found = find(example(name, 96, 54)).value();
    EXPECT_EQ(period_of_centre(found), found.period);
    // The set's area is 1.507, and the view is 3 high.
    const Samples samples = render(found, {.extras = {.interior = true}});
    EXPECT_NEAR(share_not_escaping(samples), 1.507 / (3 * 3 * 96 / 54.0), 0.01);
    // The disc of twice the period is at -1, a third of the height to the left.
    EXPECT_EQ(samples.period[27 * 96 + 48 - 18], 2 * found.period);
  }
}

TEST(Find, WorksForOtherFormulas) {
  for (const char* name : {"cubic_e40", "tricorn_e30", "hybrid_e30", "ship_e101"}) {
    SCOPED_TRACE(name);
    const Location found = find(example(name, 96, 54)).value();
    EXPECT_EQ(period_of_centre(found), found.period);
    const double share = share_not_escaping(render(found));
    EXPECT_GT(share, 0.01);
    EXPECT_LT(share, 0.3);
  }
}

TEST(Find, FindsShipsOnTheRealAxis) {
  // There the orbit is that of z^2 + c.
  for (Location location : {view({"-1.9", "0"}, "1e8", 1000), view({"-1.5", "0"}, "1e10", 1000),
                            view({"-1.9", "0"}, "1e30", 1000)}) {
    const std::int64_t period = find(location).value().period;
    location.formula = {{.before = {.abs_re = true, .abs_im = true}}};
    const Location found = find(location).value();
    EXPECT_LE(found.period, period + 10);
    EXPECT_GT(share_not_escaping(render(found)), 0.01);
  }
}

TEST(Find, RemovesSkew) {
  // However the view is skewed, the same minibrot comes out the same.
  Location location = find(example("ship_e101", 64, 64), 0.5).value();
  const Transform plain = find(location).value().transform;
  location.transform.matrix[0][1] += 0.7;
  const Transform other = find(location).value().transform;
  EXPECT_NEAR(other.matrix[0][1], plain.matrix[0][1], 1e-9);
  EXPECT_NEAR(std::abs(plain.matrix[0][0] * plain.matrix[1][1] - plain.matrix[0][1] * plain.matrix[1][0]), 1,
              1e-9);
}

TEST(Find, StopsPartOfTheWay) {
  const Location location = example("kf_e14", 160, 90);
  const double whole = std::stod(find(location).value().zoom);
  EXPECT_NEAR(std::stod(find(location, 0.5).value().zoom) / std::sqrt(1e14 * whole), 1, 1e-5);
}

TEST(Find, FindsNothingWhereThereIsNothing) {
  EXPECT_FALSE(find(view({"1", "1"}, "10", 1000)));
  EXPECT_FALSE(find(view({"-0.1", "0.1"}, "1e20", 1000)));
  EXPECT_THROW(find(example("julia_e40", 16, 9)), InputError);
}

}  // namespace
}  // namespace fathom::testing
