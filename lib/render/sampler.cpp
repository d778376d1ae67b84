#include "render/sampler.h"

#include <tbb/parallel_for.h>

#include <vector>

namespace fathom {
namespace {

Disc disc_around(std::span<const Site> sites) {
  Complex low = sites.front().u;
  Complex high = low;
  for (const Site& site : sites) {
    low = {std::min(low.re, site.u.re), std::min(low.im, site.u.im)};
    high = {std::max(high.re, site.u.re), std::max(high.im, site.u.im)};
  }
  return {(low + high) * 0.5, std::max(1.0, abs(high - low) / 2)};
}

}  // namespace

Sampler::Sampler(const Scene& scene, const Effort& effort, bool series, Workspaces& workspaces,
                 Monitor& monitor)
    : scene_(scene), effort_(effort), thresholds_(scene, effort), workspaces_(workspaces), monitor_(monitor) {
  // A series says nothing of the stripes of the steps that it skips.
  if (series && scene.bla && scene.formula.family() != Family::kFolded && !scene.extras.stripe) {
    const Series first = first_series(scene);
    frame_series_ = extend_series(first, first.disc, scene, effort_, thresholds_, monitor);
  }
}

void Sampler::trace(std::span<const Site> sites, Samples& out) const {
  // With fewer, a series of their own costs more than it saves.
  constexpr std::size_t kSitesPerSeries = 64;
  while (!sites.empty()) {
    const auto part = sites.first(std::min(sites.size(), Batch::kCapacity));
    sites = sites.subspan(part.size());
    if (frame_series_ && part.size() >= kSitesPerSeries) {
      run(extend_series(*frame_series_, disc_around(part), scene_, effort_, thresholds_, monitor_), part,
          out);
    } else {
      run(frame_series_, part, out);
    }
  }
}

Samples Sampler::trace_scattered(std::span<const Complex> places) const {
  constexpr std::size_t kGrain = 512;
  std::vector<Site> sites;
  sites.reserve(places.size());
  for (const Complex place : places) sites.push_back({place, sites.size()});
  Samples out;
  resize(out, sites.size(), scene_.extras);
  tbb::parallel_for(
      tbb::blocked_range<std::size_t>(0, sites.size(), kGrain),
      [&](const auto& range) {
        run(frame_series_, std::span(sites).subspan(range.begin(), range.size()), out);
      },
      tbb::simple_partitioner());
  return out;
}

void Sampler::run(const std::optional<Series>& series, std::span<const Site> sites, Samples& out) const {
  // Evaluating the series costs about as much as this many steps.
  constexpr std::int64_t kSeriesCost = 3;
  Job job{scene_, effort_, thresholds_, workspaces_.local(), monitor_};
  trace_sites(job, series && series->moves > kSeriesCost ? &*series : nullptr, sites, out);
  steps_ += job.work.steps;
  jumps_ += job.work.jumps;
  undecided_ += job.work.undecided;
}

}  // namespace fathom
