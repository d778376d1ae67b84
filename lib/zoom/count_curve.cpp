#include "zoom/count_curve.h"

#include <algorithm>
#include <cmath>

#include "shade/transfer.h"

namespace fathom {
namespace {

constexpr std::size_t kLast = ColorFit::kQuantiles - 1;

// A range of one view's counts.
struct Piece {
  double low;
  double high;
  double density;  // The share of the view, per count.
  double slope;
};

std::vector<double> trips_of(const Look& look, const ColorFit& view, std::vector<double> counts) {
  const std::vector<float> unused_distances(counts.size(), 1);
  TransferCurve(look, view, 1).apply(counts, unused_distances.data());
  return counts;
}

void add_pieces(const Look& look, const ColorFit& view, std::vector<Piece>& pieces) {
  // A survey says little of the highest counts, so each further octave of them gets half the share.
  constexpr int kTailOctaves = 12;
  constexpr std::size_t kStride = 2;
  std::vector<double> counts;
  for (std::size_t k = 0; k < kLast; k += kStride) counts.push_back(view.counts[k]);
  const std::size_t tail = counts.size() - 1;
  for (int octave = 0; octave < kTailOctaves; ++octave) counts.push_back(2 * counts.back() - counts.front());

  const std::vector<double> trips = trips_of(look, view, counts);
  double share = 1;
  for (std::size_t k = 0; k + 1 < counts.size(); ++k) {
    if (k >= tail) share /= 2;
    const double width = counts[k + 1] - counts[k];
    if (width > 0)
      pieces.push_back({counts[k], counts[k + 1], share / width, (trips[k + 1] - trips[k]) / width});
  }
}

}  // namespace

bool CountCurve::is_needed(const Look& look) {
  switch (look.transfer) {
    case Transfer::kFit:
    case Transfer::kHistogram:
    case Transfer::kRange:
      return true;
    case Transfer::kDistance:
    case Transfer::kDistanceRoot:
    case Transfer::kDistanceLog:
      return false;
    default:
      return !look.cycle;
  }
}

CountCurve::CountCurve(const Look& look, std::span<const ColorFit> views, const ColorFit& last) {
  std::vector<Piece> pieces;
  for (const ColorFit& view : views) add_pieces(look, view, pieces);
  if (pieces.empty()) pieces.push_back({0, 1, 1, 0});  // Nothing escaped.
  for (const Piece& piece : pieces) counts_.insert(counts_.end(), {piece.low, piece.high});
  std::ranges::sort(counts_);
  counts_.erase(std::unique(counts_.begin(), counts_.end()), counts_.end());

  slopes_.resize(counts_.size() - 1);
  std::vector<double> weights(slopes_.size());
  for (const Piece& piece : pieces) {
    for (auto k = std::ranges::lower_bound(counts_, piece.low) - counts_.begin(); counts_[k] < piece.high;
         ++k) {
      weights[k] += piece.density;
      slopes_[k] += piece.density * piece.slope;
    }
  }
  trips_.resize(counts_.size());
  for (std::size_t k = 0; k < slopes_.size(); ++k) {
    if (weights[k] > 0) slopes_[k] /= weights[k];
    trips_[k + 1] = trips_[k] + slopes_[k] * (counts_[k + 1] - counts_[k]);
  }

  const double median = last.counts[kLast / 2];
  double ours = median;
  apply({&ours, 1});
  const double shift = trips_of(look, last, {median})[0] - ours;
  for (double& trips : trips_) trips += shift;
}

void CountCurve::apply(std::span<double> counts) const {
  std::size_t k = 0;
  for (double& count : counts) {
    if (count < counts_[k] || count >= counts_[k + 1]) {
      k = std::upper_bound(counts_.begin() + 1, counts_.end() - 1, count) - counts_.begin() - 1;
    }
    count = trips_[k] + slopes_[k] * (count - counts_[k]);
  }
}

}  // namespace fathom
