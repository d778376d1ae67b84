#include "find/catalogue.h"

#include "find/misiurewicz.h"
#include "find/nucleus.h"

namespace fathom {

int Catalogue::follow_up(const Cell& cell, Complex sample, const Sighting& seen) {
  const Walk::State& end = seen.end;
  if (end.clearance.mantissa == 0 || max_norm(end.z) > 4) return 0;
  const Linear sides = cell.sides_in(box_);
  const HdrFloat step = abs(end.by_c * seen.offset) / abs(end.by_c);
  const HdrFloat error = std::max({error_after_step(step, end.clearance), step * kSlopeError,
                                   least_size(sides) * kSightResolution,
                                   plane_.quick_accuracy(box_.point_at(sample)).value_or(0)});
  Root guess{
      box_.point_at(sample), end.count - seen.period, seen.period, error, end.clearance, end.by_c, end.by_z1};
  guess.point.add(seen.offset);

  int tries = 0;
  // Copies of the set line the real axis. Where that is a crease, only a guess on it leads to them.
  const HdrFloat height = abs(sides.x.im()) + abs(sides.y.im());
  if (plane_.dynamics().creased && abs(box_.point_at(cell.centre).im.to_hdr()) < height * 1.5) {
    Root on_axis = guess;
    mpfr_set_zero(on_axis.point.im, 1);
    on_axis.error = least_size(sides);
    tries += try_guess(cell, on_axis) ? 1 : 0;
  }
  return tries + (try_guess(cell, guess) ? 1 : 0);
}

bool Catalogue::try_guess(const Cell& cell, const Root& guess) {
  const auto is_known = [&](Complex place, double within) {
    return std::ranges::any_of(known_, [&](const Entry& entry) {
      return guess.period % entry.period == 0 && cell.length_of(place - entry.place) < within;
    });
  };
  const Complex guessed = box_.place_of(guess.point);
  if (cell.length_of(guessed - cell.centre) > 1.25 || is_known(guessed, 0.25)) return false;

  // A nucleus need only be told from its neighbours. Cycles are told apart by gaps that close.
  const Linear sides = cell.sides_in(box_);
  const HdrFloat wanted = least_size(sides) * (misiurewicz_ ? kMisiurewiczAccuracy : 0x1p-12);
  std::optional<Root> root = polish(plane_, guess, wanted, abs(sides) * 4);
  if (!root) return true;
  const Complex place = box_.place_of(root->point);
  if (is_known(place, 0x1p-10)) return true;
  if (misiurewicz_) root = simplest_misiurewicz(plane_, *root);
  if (!root) return true;
  known_.push_back({place, root->period});
  if (max_norm(place) > 1) return true;
  std::vector<Root>& list = !misiurewicz_ && is_bulb(plane_, *root) ? bulbs_ : wanted_;
  list.insert(std::ranges::upper_bound(list, rank_of(*root), {}, rank_of), *root);
  return true;
}

}  // namespace fathom
