#include "render/probes.h"

#include <tbb/parallel_invoke.h>

#include <algorithm>
#include <bit>
#include <functional>

#include "base/limits.h"
#include "render/tolerance.h"

namespace fathom {
namespace {

/// Places that close in on the centre, where a minibrot too small for an even spread is likely.
void add_central_places(std::vector<Complex>& places, double radius) {
  constexpr int kPlaces = 128;
  constexpr double kGoldenAngle = 2.399963229728653;
  for (int k = 0; k < kPlaces; ++k) {
    const double distance = std::pow(std::max(1.0, radius / 16), (k + 0.5) / kPlaces) / 2;
    places.push_back(Complex{std::cos(k * kGoldenAngle), std::sin(k * kGoldenAngle)} * distance);
  }
}

/// The highest limit that the scene's orbits can serve.
std::int64_t highest_limit(const Scene& scene) {
  std::int64_t limit = limits::kIterations;
  for (const Course& course : scene.courses) {
    if (course.orbit->ending == Ending::kLimit && course.length == course.orbit->length())
      limit = std::min(limit, course.length);
  }
  return limit;
}

/// The error ratio that all but a few probes stay under. A few are left out, since one that sits on the
/// iteration limit or on a fold is wrong at any tolerance.
double typical_worst_error(const Samples& truth, const Samples& got) {
  std::vector<double> errors(truth.count.size());
  for (std::size_t k = 0; k < errors.size(); ++k)
    errors[k] = error_ratio(reading_at(truth, k), reading_at(got, k));
  const auto rank = errors.begin() + static_cast<std::ptrdiff_t>(errors.size() / 512);
  std::ranges::nth_element(errors, rank, std::greater());
  return *rank;
}

}  // namespace

Probes::Probes(const Scene& scene, std::vector<Complex> places, Workspaces& workspaces, Monitor& monitor)
    : scene_(scene), places_(std::move(places)), workspaces_(workspaces), monitor_(monitor) {}

Samples Probes::trace(const Effort& effort) const {
  return Sampler(scene_, effort, true, workspaces_, monitor_).trace_scattered(places_);
}

std::int64_t Probes::choose_limit() const {
  constexpr std::int64_t kGrowth = 8;
  constexpr std::size_t kRetried = 128;
  // Steps and jumps for each probe in one round, after which a region that yields nothing is given up.
  constexpr std::int64_t kPatience = std::int64_t{1} << 21;
  const std::int64_t ceiling = highest_limit(scene_);

  std::vector<Complex> open = places_;
  add_central_places(open, scene_.radius);
  std::vector<std::int64_t> counts;
  std::int64_t limit = std::min(ceiling, std::max<std::int64_t>(4096, 4 * scene_.first_course().length));
  std::int64_t useful_limit = limit;  // The last one that proved a probe inside.
  for (;; limit = std::min(ceiling, limit * kGrowth)) {
    const Sampler sampler(scene_, {limit, epsilon_for(24)}, true, workspaces_, monitor_);
    const Samples samples = sampler.trace_scattered(open);
    std::vector<Complex> undecided;
    for (std::size_t k = 0; k < open.size(); ++k) {
      if (samples.count[k] >= 0) counts.push_back(samples.count[k]);
      if (samples.count[k] == Samples::kInside) useful_limit = limit;
      if (samples.count[k] == Samples::kUndecided) undecided.push_back(open[k]);
    }
    const std::int64_t effort = (sampler.work().steps + sampler.work().jumps) / std::ssize(open);
    const bool yielding = undecided.size() * 8 <= open.size() * 7;
    open = std::move(undecided);
    if (open.size() <= 1 || limit == ceiling || effort > kPatience * (yielding ? 32 : 1)) break;
    open.resize(std::min(open.size(), kRetried));
  }

  // Only the slowest pixels pay for a high limit, unless some never settle: then it must be no higher
  // than nearly all others need.
  std::ranges::sort(counts, std::greater());
  const bool settled = open.size() <= 1;
  const std::size_t rank = settled ? 0 : counts.size() / 512;
  const std::int64_t wanted = counts.empty() ? 0 : counts[rank] * (settled ? 16 : 2);
  const auto chosen =
      static_cast<std::uint64_t>(std::max({wanted, settled ? useful_limit : 0, std::int64_t{4096}}));
  return std::min(ceiling, static_cast<std::int64_t>(std::bit_ceil(chosen)));
}

std::pair<double, Samples> Probes::choose_epsilon(std::int64_t limit) const {
  // Errors have a long tail, and a frame has a thousand pixels for each probe.
  constexpr double kAllowedError = 0.08;
  constexpr double kTrustedBits = 44;
  // The derivative jumps at a crease, so there any error at all spoils the pixels that it moves across,
  // and they are too few for probes to find.
  double bits = scene_.formula.has_creases() ? 28 : 20;
  Samples truth;
  Samples samples;
  tbb::parallel_invoke(
      [&] {
        truth = Sampler(scene_, {limit, epsilon_for(kTrustedBits)}, false, workspaces_, monitor_)
                    .trace_scattered(places_);
      },
      [&] {
        samples = trace({limit, epsilon_for(bits)});
      });
  for (;;) {
    const double excess = typical_worst_error(truth, samples) / kAllowedError;
    if (excess <= 1 || bits >= kTrustedBits) return {epsilon_for(bits), std::move(samples)};
    bits = std::min(kTrustedBits, bits + std::min(6.0, std::ceil(std::log2(excess) + 0.25)));
    samples = trace({limit, epsilon_for(bits)});
  }
}

}  // namespace fathom
