#include "bla/chart.h"

#include <algorithm>

#include "base/cancel.h"
#include "bla/run.h"

namespace fathom {
namespace {

/// Takes the series of z_1 = C + w + source u along the orbit.
class ChartWalk {
 public:
  ChartWalk(const Orbit& orbit, const JumpSettings& settings)
      : reader_(orbit, settings.formula), settings_(settings) {
    offset_ = Bivariate::in_u({}, settings.source.x);
    offset_.rows[0] = Bivariate::Row::line({}, Complex{1, 0});
    // That is a step from w with a slope of 1.
    whole_.jump.b = settings.source.x;
  }

  Chart chart_at(std::int64_t count, Monitor& monitor) {
    constexpr std::int64_t kBlock = 12;
    const std::int64_t end = reader_.orbit().index_at(count);
    while (index_ < end) {
      throw_if_cancelled(monitor);
      cross(std::min(end, index_ + kBlock));
    }
    catch_up();
    return {count, reader_.z(end), unit_, offset_, whole_.validity, whole_.stripe};
  }

 private:
  /// While the series is all but linear, runs of moves are joined into one jump before it takes them.
  void cross(std::int64_t end) {
    constexpr double kAllButLinear = 0x1p-28;
    const auto run = run_of_moves<ConformalJump>(reader_, index_, end, settings_);
    whole_ = then(whole_, run, settings_.radius);
    const auto joined = then(pending_, run, 0);
    if (offset_.rows[0].bound() < joined.validity.scale * kAllButLinear) {
      pending_ = joined;
      index_ = end;
      return;
    }
    catch_up();
    // The unit is the |w| that first moves some point by as much as its own size.
    if (whole_.validity.scale < unit_ && whole_.validity.scale.mantissa != 0) {
      const HdrFloat unit(1, whole_.validity.scale.exponent);
      offset_ = offset_.scaled(unit / unit_);
      unit_ = unit;
    }
    for (; index_ < end; ++index_) move();
  }

  void catch_up() {
    const ConformalJump& jump = pending_.jump;
    if (pending_.validity.scale.exponent < Validity::kUnbounded) {
      offset_ = offset_ * (offset_ * jump.q + Bivariate::in_u(jump.a, jump.p)) +
                Bivariate::in_u({}, jump.b, jump.s);
    }
    pending_ = {};
  }

  void move() {
    const HdrComplex z = reader_.z(index_);
    const int exponent = settings_.formula.max_power();
    const Bivariate raised = power_offset(z, offset_ + Bivariate::in_u(z), offset_, exponent);
    const std::int64_t period = reader_.orbit().leap_at(index_);
    if (period == 0) {
      offset_ = raised + Bivariate::in_u({}, settings_.source.x);
      return;
    }
    const Chart& inner = (*settings_.charts)[period];
    const HdrComplex per_unit(1 / inner.unit, 0);
    Bivariate about = inner.offset.shifted(to_complex(power(z, exponent) * per_unit));
    about.rows[0].terms[0] = {};
    const Bivariate v = raised * per_unit;
    constexpr std::int64_t kBits = 60;
    const std::int64_t order = 2 + kBits / std::max<std::int64_t>(1, -1 - v.rows[0].bound().exponent);
    offset_ = compose(about, v, static_cast<int>(std::min<std::int64_t>(order, Bivariate::Row::kOrder)));
  }

  const OrbitReader reader_;
  const JumpSettings& settings_;
  std::int64_t index_ = 1;
  HdrFloat unit_ = 1;
  Bivariate offset_;
  Bounded<ConformalJump> pending_;  // The moves that `offset_` has yet to take.
  Bounded<ConformalJump> whole_;    // All of them.
};

}  // namespace

Bounded<ConformalJump> Chart::jump_from(const HdrComplex& w) const {
  const HdrFloat per_unit = 1 / unit;
  const Complex v = to_complex(w * per_unit);
  // The first three terms of a row about v.
  const auto about = [&](const Bivariate::Row& row) {
    std::array<Complex, 3> sums = {};
    for (int k = Bivariate::Row::kOrder; k >= 0; --k) {
      sums = {sums[0] * v + row.terms[k], sums[1] * v + sums[0], sums[2] * v + sums[1]};
    }
    return std::array<HdrComplex, 3>{
        {{sums[0], row.exponent}, {sums[1], row.exponent}, {sums[2], row.exponent}}};
  };
  const auto plain = about(offset.rows[0]);
  const auto by_u = about(offset.rows[1]);
  Validity here = validity;
  here.clearance = std::max(HdrFloat(), here.clearance - abs(w));
  return {{.a = plain[1] * per_unit,
           .b = by_u[0],
           .q = plain[2] * (per_unit * per_unit),
           .p = by_u[1] * per_unit,
           .s = about(offset.rows[2])[0]},
          here,
          stripe};
}

void Charts::add(const Orbit& critical, std::vector<std::int64_t> counts, const JumpSettings& settings,
                 Monitor& monitor) {
  if (counts.empty()) return;
  const std::int64_t last = std::ranges::max(counts);
  for (const LeapRun& run : critical.leaps) {
    if (run.count < last) counts.push_back(run.period);
  }
  std::ranges::sort(counts);
  ChartWalk walk(critical, settings);
  for (const std::int64_t count : counts) {
    const auto place = std::ranges::lower_bound(charts_, count, {}, &Chart::steps);
    if (place != charts_.end() && place->steps == count) continue;
    const Chart chart = walk.chart_at(count, monitor);
    charts_.insert(place, chart);
  }
}

const Chart& Charts::operator[](std::int64_t steps) const {
  return *std::ranges::lower_bound(charts_, steps, {}, &Chart::steps);
}

}  // namespace fathom
