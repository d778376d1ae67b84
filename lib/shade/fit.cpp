#include "shade/fit.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <vector>

#include "base/limits.h"
#include "shade/fast_math.h"
#include "text/words.h"

namespace fathom {
namespace {

using Quantiles = std::array<double, ColorFit::kQuantiles>;

Quantiles quantiles_of(std::vector<double>& values) {
  Quantiles quantiles = {};
  if (values.empty()) return quantiles;
  std::ranges::sort(values);
  for (std::size_t k = 0; k < quantiles.size(); ++k) {
    quantiles[k] = values[k * (values.size() - 1) / (quantiles.size() - 1)];
  }
  return quantiles;
}

}  // namespace

ColorFit fit_colors(const Samples& survey) {
  std::vector<double> counts;
  std::vector<double> log2_distances;
  for (std::size_t k = 0; k < survey.count.size(); ++k) {
    if (survey.count[k] < 0) continue;
    counts.push_back(static_cast<double>(survey.count[k]) + usable_fraction(survey.fraction[k]));
    log2_distances.push_back(fast_log2(usable_distance(survey.de_x[k], survey.de_y[k])));
  }
  return {quantiles_of(counts), quantiles_of(log2_distances)};
}

ColorFit blend(const ColorFit& from, const ColorFit& to, double amount) {
  ColorFit fit;
  for (std::size_t k = 0; k < ColorFit::kQuantiles; ++k) {
    fit.counts[k] = std::lerp(from.counts[k], to.counts[k], amount);
    fit.log2_distances[k] = std::lerp(from.log2_distances[k], to.log2_distances[k], amount);
  }
  return fit;
}

std::string to_text(const ColorFit& fit) {
  return fmt::format("{} {}", fmt::join(fit.counts, " "), fmt::join(fit.log2_distances, " "));
}

std::optional<ColorFit> parse_fit(std::string_view text) {
  const std::vector<std::string_view> words = split_words(text);
  if (words.size() != 2 * ColorFit::kQuantiles) return std::nullopt;
  ColorFit fit;
  auto word = words.begin();
  for (Quantiles* quantiles : {&fit.counts, &fit.log2_distances}) {
    for (double& value : *quantiles) {
      const auto [end, error] = std::from_chars(word->begin(), word->end(), value);
      const bool sane = std::abs(value) <= 2.0 * limits::kIterations;
      if (error != std::errc() || end != word->end() || !sane) return std::nullopt;
      ++word;
    }
  }
  return fit;
}

}  // namespace fathom
