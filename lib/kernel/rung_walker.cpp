#include "kernel/rung_walker.h"

#include <algorithm>
#include <cmath>

#include "base/tuning.h"

namespace fathom {
namespace {

constexpr double kLastBit = 0x1p-52;

Ladder single_step(const Scene& scene) {
  Rung rung{.steps = 1, .orders = {1, 0, -1}, .scale = 1, .edge = 4, .error = kLastBit};
  rung.terms[0] = {scene.c, to_complex(scene.source.x)};
  rung.terms[1][0] = {1, 0};
  rung.per_pixel = to_double(scene.spacing);
  return {1, {}, scene.formula.max_power(), {rung}};
}

/// The norm of x up to which a rung shifts c by little enough.
double trusted_edge(const Rung& rung, const Ladder& ladder) {
  const double allowed = rung.per_pixel * tuning::kLargestProofShift - abs(ladder.anchor) * kLastBit;
  if (!(rung.error_at(0, ladder.exponent) < allowed)) return 0;
  double edge = rung.edge;
  while (!(rung.error_at(edge, ladder.exponent) < allowed)) edge *= tuning::kEdgeStride;
  return edge;
}

}  // namespace

RungMap::RungMap(const Scene& scene, std::span<const Ladder> ladders) {
  const auto deepest =
      std::ranges::find_if(ladders, [](const Ladder& ladder) { return ladder.exponent > 1; });
  if (deepest != ladders.end()) unit = deepest->unit;
  for (const Ladder& ladder : ladders) add(ladder);
  if (can_step(scene)) add(single_step(scene));
}

bool RungMap::can_step(const Scene& scene) {
  return scene.spacing * tuning::kLargestProofShift > 2 * kLastBit;
}

void RungMap::add(const Ladder& ladder) {
  // Second derivatives and norms must stay within the range of doubles.
  constexpr std::int64_t kMostBits = 100;
  if (std::abs(ladder.unit.exponent - unit.exponent) > kMostBits) return;
  const double ratio = to_double(ladder.unit / unit);
  Site site{ladder.anchor * ratio, ladder.exponent, 0, {}};
  const auto add_move = [&](const Rung& rung) {
    const double edge = trusted_edge(rung, ladder) * ratio * ratio;
    if (edge == 0) return;
    const Complex centre = rung.centre * ratio;
    site.moves.push_back(
        {rung, size++, static_cast<std::int64_t>(rung.steps), centre, edge, rung.scale / ratio, ratio});
    site.edge = std::max(site.edge, power(abs(centre) + std::sqrt(edge), 2));
  };
  std::ranges::for_each(ladder.transits, add_move);
  std::for_each(ladder.rungs.rbegin(), ladder.rungs.rend(), add_move);
  if (!site.moves.empty()) sites.push_back(std::move(site));
}

bool RungMap::covers(const HdrComplex& z) const {
  const Complex point = to_complex(z * (1 / unit));
  return std::ranges::any_of(sites, [&](const Site& site) { return norm(point - site.anchor) < site.edge; });
}

const RungMap::Move* RungMap::opening_after(std::int64_t steps) const {
  const Move* shortest = nullptr;
  for (const Site& site : sites) {
    for (const Move& move : site.moves) {
      if (site.exponent > 1 && move.steps > steps && (shortest == nullptr || move.steps < shortest->steps))
        shortest = &move;
    }
  }
  return shortest;
}

void RungWalker::aim(Complex u) {
  if (u == u_ && !known_.empty()) return;
  known_.resize(map_.size);
  u_ = u;
  ++pixel_;
}

FATHOM_INLINE Passage<Complex> RungWalker::evaluate(const RungMap::Move& move, Complex v) {
  auto& [pixel, terms] = known_[move.number];
  const int top = move.rung.orders[0];
  if (std::exchange(pixel, pixel_) != pixel_) {
    for (int order = 0; order <= top; ++order) {
      const auto& [plain, first, second, third] = move.rung.terms[order];
      terms[order] = {(plain + (first + (second + third * u_) * u_) * u_) * move.unit,
                      (first + (second * 2 + third * u_ * 3) * u_) * move.unit};
    }
  }
  Complex value = terms[top].value * v + terms[top - 1].value;
  Jet<Complex> jet{terms[top].by_u * v + terms[top - 1].by_u, terms[top].value, {}, terms[top].by_u};
  for (int order = top - 2; order >= 0; --order) {
    jet.by_zz = jet.by_zz * v + jet.by_z;
    jet.by_z = jet.by_z * v + value;
    value = value * v + terms[order].value;
    jet.by_uz = jet.by_uz * v + jet.by_u;
    jet.by_u = jet.by_u * v + terms[order].by_u;
  }
  jet.by_zz = jet.by_zz * 2;
  return {value, move.steps, jet};
}

int RungWalker::move(Passage<Complex>& passage, std::int64_t most_steps) {
  for (const RungMap::Site& site : map_.sites) {
    const Complex offset = passage.z - site.anchor;
    if (!(norm(offset) < site.edge)) continue;
    for (const RungMap::Move& move : site.moves) {
      const Complex x = offset - move.centre;
      if (norm(x) >= move.edge || move.steps > most_steps) continue;
      // v = y^p, with its first two derivatives by x.
      const int exponent = site.exponent;
      const Complex y = x * move.scale;
      const Complex lowest = exponent > 2 ? power(y, exponent - 2) : Complex{1, 0};
      const Complex lower = exponent > 2 ? lowest * y : exponent == 2 ? y : lowest;
      const Complex slope = lower * (move.scale * exponent);
      const Complex curve = lowest * (move.scale * move.scale * exponent * (exponent - 1));
      const auto [end, steps, by_v] = evaluate(move, lower * y);
      passage.jet.then(
          {by_v.by_u, by_v.by_z * slope, by_v.by_z * curve + by_v.by_zz * slope * slope, by_v.by_uz * slope});
      passage.z = end + site.anchor;
      passage.count += steps;
      return move.rung.orders[0];
    }
  }
  return 0;
}

Passage<Complex> RungWalker::open(const RungMap::Move& move) { return evaluate(move, {}); }

}  // namespace fathom
