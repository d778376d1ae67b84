#include "find/minibrot.h"

#include <numbers>
#include <queue>

#include "base/limits.h"
#include "fathom/error.h"
#include "find/ball.h"
#include "find/nucleus.h"
#include "formula/view.h"
#include "number/decimal.h"

namespace fathom {
namespace {

constexpr std::int64_t kLongestPeriod = 20'000'000;  // Unless the location's iteration limit is higher.
// The search gives up after this many steps, and this many times the longest orbit that it has followed.
constexpr std::int64_t kLeastBudget = 5'000'000;
constexpr std::int64_t kBudgetInOrbits = 500;
constexpr std::int64_t kIterationsPerPeriod = 4000;  // Enough to prove all but a thin rim of it inside.

/// A rectangle of the view, with the least period that a nucleus in it might have.
struct Cell {
  Complex centre;  // As a share of the view's half width and half height.
  double size = 1;
  std::int64_t period = 1;
  bool tight = false;

  /// Later in the search.
  bool operator<(const Cell& other) const {
    return std::tuple(period, -size, norm(centre)) >
           std::tuple(other.period, -other.size, norm(other.centre));
  }
};

/// Only the first cell reports its own progress: that of later ones would run backwards.
class SearchMonitor : public Monitor {
 public:
  explicit SearchMonitor(Monitor& outer) : outer_(outer) {}

  void report_search(double fraction) {
    searched_ = std::max(searched_, fraction);
    outer_.progress("search", searched_);
  }
  void progress(std::string_view phase, double fraction) override {
    if (searched_ < 0) outer_.progress(phase, fraction);
  }
  bool cancelled() override { return outer_.cancelled(); }

 private:
  Monitor& outer_;
  double searched_ = -1;
};

/// Cells are tried in the order of their periods, so the first nucleus in view has the lowest. A cell
/// that gives none is split, which tightens its bound.
class Search {
 public:
  Search(const Location& location, Monitor& monitor)
      : formula_(location.formula),
        view_(location),
        whole_{
            BigComplex(location.center, std::max<std::int64_t>(0, -view_.spacing.exponent) + 128),
            view_.to_plane() * Linear{Complex{location.width / 2.0, 0}, Complex{0, location.height / 2.0}}},
        longest_(std::max(kLongestPeriod, location.iterations.value_or(0))),
        monitor_(monitor) {}

  std::optional<Nucleus> run() {
    consider({});
    while (!cells_.empty() && spent_ < budget_) {
      Cell cell = cells_.top();
      cells_.pop();
      const Box box = box_of(cell);
      const HdrFloat reach = abs(box.sides);
      // Copies of the set line the real axis. Where that is a crease, Newton's method finds them only along
      // it.
      if (formula_.has_creases() && abs(box.centre.im.to_hdr()) < reach * 1.5) {
        BigComplex on_axis = box.centre;
        mpfr_set_zero(on_axis.im, 1);
        if (auto nucleus = try_newton(on_axis, cell.period, reach)) return nucleus;
      }
      // Splitting is cheaper than a Newton's method that is bound to fail. A crease loosens any bound.
      if (cell.tight || formula_.has_creases()) {
        if (auto nucleus = try_newton(box.centre, cell.period, reach)) return nucleus;
      }
      monitor_.report_search(std::min(1.0, static_cast<double>(spent_) / static_cast<double>(budget_)));
      // Along a crease the bound may never tighten, so a tiny cell moves on to its next period instead.
      if (cell.size < 0x1p-9) {
        ++cell.period;
        consider(cell);
        continue;
      }
      for (const Complex corner : {Complex{-1, -1}, Complex{1, -1}, Complex{-1, 1}, Complex{1, 1}}) {
        consider({cell.centre + corner * (cell.size / 2), cell.size / 2, cell.period});
      }
    }
    return std::nullopt;
  }

 private:
  Box box_of(const Cell& cell) const {
    Box box{whole_.centre, whole_.sides * cell.size};
    box.centre.add(whole_.sides * HdrComplex(cell.centre));
    return box;
  }

  void consider(Cell cell) {
    const PeriodBound bound = first_possible_period(formula_, box_of(cell), cell.period, longest_, monitor_);
    spent_ += bound.steps;
    if (!bound.period) return;
    budget_ = std::max(budget_, kLeastBudget + kBudgetInOrbits * bound.steps);
    cells_.push({cell.centre, cell.size, *bound.period, bound.tight});
  }

  std::optional<Nucleus> try_newton(const BigComplex& guess, std::int64_t period, HdrFloat reach) {
    // A few rounds, each with the derivative as well.
    constexpr std::int64_t kStepsPerPeriod = 8;
    spent_ += kStepsPerPeriod * period;
    std::optional<Nucleus> nucleus = find_nucleus(formula_, guess, period, reach * 4, monitor_);
    return nucleus && is_in_view(nucleus->point) ? nucleus : std::nullopt;
  }

  bool is_in_view(BigComplex point) const {
    mpfr_sub(point.re, point.re, whole_.centre.re, MPFR_RNDN);
    mpfr_sub(point.im, point.im, whole_.centre.im, MPFR_RNDN);
    return !(max_norm(inverse(whole_.sides) * point.to_hdr().value()) > 1);
  }

  const Formula formula_;
  const View view_;
  const Box whole_;
  const std::int64_t longest_;
  SearchMonitor monitor_;
  std::int64_t spent_ = 0;
  std::int64_t budget_ = kLeastBudget;
  std::priority_queue<Cell> cells_;
};

/// To a fixed number of places after the point, so that rounding noise in a part that is 0 is left out.
std::string coordinate(const BigFloat& value, HdrFloat resolution) {
  const double bits = log2(abs(value.to_hdr()) / resolution);
  return bits > 0 ? value.to_decimal(static_cast<std::size_t>(bits * std::log10(2.0)) + 2) : "0";
}

Transform transform_of(const Linear& unit_copy, Family family) {
  const Complex x = to_complex(unit_copy.x);
  const Complex y = to_complex(unit_copy.y);
  if (family == Family::kFolded) return {.matrix = {{{x.re, y.re}, {x.im, y.im}}}};
  return {.rotate = std::round(std::atan2(x.im, x.re) * 180e6 / std::numbers::pi) / 1e6 + 0.0};
}

}  // namespace

std::optional<Location> find_minibrot(const Location& location, double share, Monitor& monitor) {
  if (location.julia)
    throw InputError("julia: a Julia set has no minibrots; leave the key out to search its parameter plane");
  const std::optional<Nucleus> nucleus = Search(location, monitor).run();
  if (!nucleus) return std::nullopt;

  // The set reaches 2 along the real axis and 1.25 across it. With folds, a copy may lie any way round.
  const Family family = Formula(location.formula).family();
  const double half_height =
      std::max(family == Family::kFolded ? 2.2 : 1.5, 2.3 * location.height / location.width);
  const HdrFloat size = sqrt(abs(determinant(nucleus->copy)));
  const double from = log2(2 / sqrt(abs(determinant(View(location).to_plane()))) / (location.height / 2.0));
  const double to = log2(2 / (size * half_height));

  Location found = location;
  const HdrFloat resolution = size * size / abs(nucleus->copy) * 0x1p-64;
  found.center = {coordinate(nucleus->point.re, resolution), coordinate(nucleus->point.im, resolution)};
  found.zoom = to_decimal(hdr_exp2(from + share * (to - from)), 7);
  found.transform = transform_of(nucleus->copy * (1 / size), family);
  found.period = nucleus->period;
  found.iterations =
      std::clamp<std::int64_t>(kIterationsPerPeriod * nucleus->period, 10'000, limits::kIterations);
  return found;
}

}  // namespace fathom
