#include "kernel/cycle.h"

#include <algorithm>
#include <functional>

#include "base/cancel.h"
#include "base/tuning.h"

namespace fathom {

// Multipliers must be nearly as right as a double, and second derivatives are an order less accurate than the
// jumps themselves.
CycleSearch::CycleSearch(const Scene& scene, std::span<const Ladder> ladders, const Accuracy& accuracy,
                         std::optional<Cycle> guess, Monitor& monitor)
    : scene_(scene),
      limit_(accuracy.limit),
      epsilon_(std::min(accuracy.epsilon, scene.formula.family() == Family::kFolded ? 0x1p-44 : 0x1p-22)),
      monitor_(monitor),
      last_(guess) {
  const auto deepest =
      std::ranges::find_if(ladders, [](const Ladder& ladder) { return ladder.exponent > 1; });
  if (deepest != ladders.end()) ladder_ = &*deepest;
}

void CycleSearch::begin_round(std::int64_t tile_cost, std::size_t pixels, bool last,
                              const Contraction& contraction) {
  const auto many = static_cast<std::int64_t>(pixels);
  moves_left_ = tile_cost / tuning::kScalarMoveCost + tuning::kLeastSearch * (last ? 4 : 1);
  // A proof saves what the pixel would cost up to the next horizon.
  per_proof_ =
      last ? moves_left_ / many + tuning::kLastProofMoves : moves_left_ * tuning::kHorizonGrowth / many;
  promising_gain_ = last ? 0 : root(contraction.threshold, tuning::kHorizonGrowth / 2);
  misses_ = patience_ = 0;
}

/// False if the pixel is escaping, or the moves have run out.
bool CycleSearch::move(PixelWalk& walk, std::int64_t most_steps) {
  if (moves_left_ <= 0) return false;
  if (--moves_left_ % 4096 == 0) throw_if_cancelled(monitor_);
  walk.move(most_steps);
  return max_norm(walk.z()) < std::max(4.0, 2 * max_norm(scene_.c));
}

bool CycleSearch::proves_inside(const PausedPixel& pixel) {
  const int exponent = scene_.formula.step(pixel.count).power;
  const HdrFloat gain = pixel.gain * norm(power_slope(pixel.z, exponent));
  if (gain > tuning::kMostGainInAPeriod) return false;
  const auto holds = [&](const Disc& disc) {
    return norm(pixel.u - disc.centre) < disc.radius * disc.radius;
  };
  if (std::ranges::any_of(inside_, holds)) {
    moves_left_ += per_proof_;
    return true;
  }
  if (moves_left_ <= 0) return false;
  // A few are searched all the same, for their discs.
  if (gain < promising_gain_ && ++promising_ % 512 != 1) return false;
  if (!(has_one_cycle(scene_) ? has_cycle(pixel) : is_trapped(pixel))) return false;
  moves_left_ += per_proof_;
  return true;
}

/// By Koebe's theorem, all within a quarter of the estimated distance is inside too.
bool CycleSearch::has_cycle(const PausedPixel& pixel) {
  const Complex u = pixel.u;
  std::optional<Cycle> cycle = cycle_of(u, pixel.z);
  if (!cycle || cycle->distance < tuning::kLeastInsideDistance) return cycle.has_value();
  // A multiple of the period gives too large an estimate.
  cycle = shortest(u, *cycle);
  if (moves_left_ <= 0) return true;
  const Disc disc{u, cycle->distance * to_double(sqrt(abs(determinant(scene_.to_u)))) / 4};
  inside_.insert(std::ranges::upper_bound(inside_, disc.radius, std::greater(), &Disc::radius), disc);
  if (inside_.size() > tuning::kMostDiscs) inside_.pop_back();
  return true;
}

std::optional<Cycle> CycleSearch::cycle_of(Complex u, std::optional<HdrComplex> late) {
  // A neighbour's cycle is a good guess.
  std::optional<Cycle> cycle =
      last_ ? settle(u, last_->point, last_->period, tuning::kMostNewtonRounds / 3) : std::nullopt;
  // Most pixels that have no such cycle have none at all, so each failure doubles the number that are not
  // searched. It multiplies them further while no pixel of the tile has had a cycle.
  if (!cycle && (!late || ++misses_ > patience_)) {
    if (last_ && late) cycle = settle(u, *late, last_->period, tuning::kMostNewtonRounds / 3);
    if (!cycle) cycle = search_returns(u, late);
    misses_ = 0;
    patience_ = cycle ? 0 : (last_ ? 2 : 32) * patience_ + 1;
  }
  if (cycle) last_ = cycle;
  return cycle;
}

/// The period is one of the counts at which the critical orbit comes nearer to 0 than ever before.
std::optional<Cycle> CycleSearch::search_returns(Complex u, const std::optional<HdrComplex>& late) {
  const int exponent = scene_.formula.max_power();
  const Orbit& reference = *scene_.first_orbit().orbit;
  PixelWalk walk(scene_, epsilon_, u);
  walk.climb(ladder_);
  HdrFloat nearest{1, 64};
  // One pixel that has no cycle must leave some moves for the others.
  const std::int64_t give_up = late ? moves_left_ - moves_left_ / 4 : 0;
  for (int guesses = 0;
       walk.count() < limit_ && guesses < tuning::kMostPeriodGuesses && moves_left_ > give_up;) {
    // No jump may pass one of the reference's own.
    const auto& returns = scene_.closest_returns();
    const auto next = std::ranges::upper_bound(returns, walk.index());
    const bool free = next == returns.end() || (ladder_ != nullptr && walk.index() == 0);
    if (!move(walk, free ? limit_ : reference.count_at(*next) - reference.count_at(walk.index()))) break;
    const HdrComplex z = walk.z();
    if (!(norm(z) < nearest)) continue;
    nearest = norm(z);
    // A return that still stretches this much is nowhere near an attracting cycle.
    if (abs(walk.by_z * power_slope(z, exponent)) > 16 * exponent) continue;
    std::optional<Cycle> cycle = settle(u, z, walk.count(), tuning::kMostNewtonRounds);
    if (!cycle && late) cycle = settle(u, *late, walk.count(), tuning::kMostNewtonRounds);
    if (cycle) return cycle;
    ++guesses;
  }
  return std::nullopt;
}

/// Newton's method settles just as well on a multiple of the true period.
Cycle CycleSearch::shortest(Complex u, Cycle cycle) {
  constexpr int kRoundsFromTheCycle = 3;
  for (std::int64_t rest = cycle.period, factor = 2; rest > 1;) {
    if (factor * factor > rest) factor = rest;
    if (rest % factor != 0) {
      ++factor;
      continue;
    }
    rest /= factor;
    cycle = settle(u, cycle.point, cycle.period / factor, kRoundsFromTheCycle).value_or(cycle);
  }
  last_ = cycle;
  return cycle;
}

/// Newton's method for a point of that period, if it leads to an attracting cycle.
std::optional<Cycle> CycleSearch::settle(Complex u, HdrComplex point, std::int64_t period, int rounds) {
  const HdrComplex one = Complex{1, 0};
  for (int round = 0; round < rounds; ++round) {
    PixelWalk walk(scene_, epsilon_, u, point, period);
    walk.climb(ladder_);
    while (walk.count() < 2 * period) {
      if (!move(walk, 2 * period - walk.count())) return std::nullopt;
    }
    const HdrComplex slack = one - walk.by_z;
    if (norm(slack).mantissa == 0) return std::nullopt;
    const HdrComplex change = (walk.z() - point) / slack;
    point = point + change;
    // The multiplier moves by by_zz times the change, of which rounding hides a part.
    const HdrFloat room = 1 - norm(walk.by_z);
    if (abs(change * walk.by_zz) > abs(room) * 1e-4 || abs(change) > abs(point) * 1e-2) continue;
    if (!(room > tuning::kLeastRoom) || abs(point * walk.by_zz / slack) * tuning::kLeastRoom > room)
      return std::nullopt;
    const HdrFloat rate = abs(walk.by_uz + walk.by_zz * walk.by_u / slack);
    const HdrFloat pixel = sqrt(abs(determinant(scene_.to_u)));
    return Cycle{period, point, rate.mantissa == 0 ? 1e38 : std::min(1e38, to_double(room / (rate * pixel)))};
  }
  return std::nullopt;
}

/// Whether some later steps take a disc round the pixel's z into itself. With their stretch s and bend b, the
/// disc of radius (1 - s) / (2 b) has (1 - s)^2 / (4 b) to spare.
bool CycleSearch::is_trapped(const PausedPixel& pixel) {
  const std::int64_t give_up = moves_left_ - std::min(moves_left_ / 2, pixel.count);
  HdrComplex start = pixel.z;
  std::int64_t count = pixel.count;
  // Any period shows within one of these ever longer rounds.
  for (std::int64_t moves = 32; moves_left_ > give_up; moves *= 4) {
    PixelWalk walk(scene_, epsilon_, pixel.u, start, count);
    for (std::int64_t taken = 0; (taken < moves || walk.index() != 0) && moves_left_ > give_up; ++taken) {
      if (!move(walk, limit_) || walk.stretch > 0x1p1000) return false;
      if (!(walk.stretch < 1) || (walk.count() - count) % scene_.formula.phases() != 0) continue;
      const HdrFloat miss = abs(walk.z() - start) + abs(start) * tuning::kLeastRoom;
      if (miss * walk.bend * 4 < power(1 - walk.stretch, 2)) return true;
    }
    start = walk.z();
    count = walk.count();
  }
  return false;
}

}  // namespace fathom
