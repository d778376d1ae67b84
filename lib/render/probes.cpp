#include "render/probes.h"

#include <tbb/parallel_invoke.h>

#include <algorithm>
#include <bit>
#include <functional>
#include <map>

#include "base/limits.h"
#include "orbit/compute.h"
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

/// Counts from the highest down, each with the share of the image that it stands for.
using Escapes = std::multimap<std::int64_t, double, std::greater<>>;

/// The count that no more than a share of the image escapes beyond.
std::int64_t all_but(double share, const Escapes& escapes) {
  for (const auto& [count, weight] : escapes) {
    share -= weight;
    if (share < 0) return count;
  }
  return 0;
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
  constexpr std::int64_t kLeastLimit = 4096;
  constexpr std::int64_t kGrowth = 8;
  constexpr std::size_t kRetried = 64;
  // Efforts are steps and jumps. The first two are for each probe in a round, and end the search.
  constexpr double kHopefulEffort = 1 << 22;
  constexpr double kFruitlessEffort = 1 << 17;
  constexpr double kAffordableEffort = 1 << 13;  // For each pixel of the image.
  const std::int64_t ceiling = highest_limit(scene_);

  std::vector<Complex> open = places_;
  add_central_places(open, scene_.radius);
  double open_share = 1;  // Of the image.
  Escapes escapes;
  bool dear_inside = false;
  // The pixels of a deep view follow the reference to its end. Those of a shallow one may part at once.
  const std::int64_t followed = scene_.spacing < kShallowSpacing ? scene_.first_course().length : 0;
  std::int64_t limit = std::min(ceiling, std::max(kLeastLimit, 4 * followed));
  std::int64_t affordable_limit = limit;
  std::int64_t proving_limit = 0;  // The last affordable one that proved a probe inside.
  for (;; limit = std::min(ceiling, limit * kGrowth)) {
    const Sampler sampler(scene_, {limit, epsilon_for(28)}, true, workspaces_, monitor_);
    const Samples samples = sampler.trace_scattered(open);
    const auto tried = static_cast<double>(open.size());
    const double effort = static_cast<double>(sampler.work().steps + sampler.work().jumps) / tried;
    if (effort * open_share <= kAffordableEffort) affordable_limit = limit;
    int escaped = 0;
    std::vector<Complex> undecided;
    for (std::size_t k = 0; k < open.size(); ++k) {
      if (samples.count[k] >= 0) {
        escapes.emplace(samples.count[k], open_share / tried);
        ++escaped;
      }
      if (samples.count[k] == Samples::kInside) {
        proving_limit = affordable_limit;
        dear_inside = dear_inside || limit > affordable_limit;
      }
      if (samples.count[k] == Samples::kUndecided) undecided.push_back(open[k]);
    }
    open = std::move(undecided);
    open_share *= static_cast<double>(open.size()) / tried;
    const bool hopeful = open_share == 1 || escaped > tried / 8;
    if (open.size() <= 1 || limit == ceiling || effort > (hopeful ? kHopefulEffort : kFruitlessEffort)) break;
    open.resize(std::min(open.size(), kRetried));
    monitor_.progress("iteration limit", std::log2(effort + 1) / std::log2(kHopefulEffort * kGrowth));
  }

  // Only the slowest pixels pay for a high limit, unless some never settle, or only after great effort.
  // Then it is what nearly all the escapes need, or if that is too dear, what most of them do.
  const std::int64_t wanted =
      open.size() <= 1 && !dear_inside
          ? 16 * all_but(0, escapes)
          : std::clamp(affordable_limit, 2 * all_but(0.02, escapes), 2 * all_but(0.001, escapes));
  const auto chosen = static_cast<std::uint64_t>(std::max({wanted, proving_limit, kLeastLimit}));
  return std::min(ceiling, static_cast<std::int64_t>(std::bit_ceil(chosen)));
}

std::pair<double, Samples> Probes::choose_epsilon(std::int64_t limit) const {
  // Errors have a long tail, and a frame has a thousand pixels for each probe.
  constexpr double kAllowedError = 0.08;
  constexpr double kTrustedBits = 50;
  // The derivative jumps at a crease, so there any error at all spoils the pixels that it moves across,
  // and they are too few for probes to find.
  // So are those next to the many critical points of a hybrid.
  double bits = scene_.formula.has_creases() || scene_.formula.phases() > 1 ? 28 : 20;
  bits = std::min(kTrustedBits, bits + scene_.caution);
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
