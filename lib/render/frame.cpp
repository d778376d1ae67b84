#include "render/frame.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <chrono>

#include "base/cancel.h"
#include "kernel/interior.h"
#include "orbit/compute.h"
#include "render/lens.h"
#include "render/probes.h"
#include "simd/instruction_set.h"

namespace fathom {
namespace {

// Beyond this, the terms that a jump drops are as large as those it keeps.
constexpr double kLoosestEpsilon = 0.25;

template <class Body>
double seconds_of(const Body& body) {
  const auto start = std::chrono::steady_clock::now();
  body();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Martin Roberts' R2 sequence: even, and with no grid for the picture's symmetries to fall on.
std::vector<ImagePoint> probe_points(int width, int height) {
  const auto count = std::clamp<std::int64_t>(std::int64_t{width} * height / 64, 512, 2048);
  std::vector<ImagePoint> points;
  for (std::int64_t k = 1; k <= count; ++k) {
    const auto spread = [k](double step) { return std::fmod(0.5 + static_cast<double>(k) * step, 1.0); };
    points.push_back({spread(0.7548776662466927) * width, spread(0.5698402909980532) * height});
  }
  return points;
}

}  // namespace

std::shared_ptr<const Reference> compute_reference(const Location& location, Projection projection,
                                                   Monitor& monitor) {
  return std::make_shared<Reference>(compute_orbits(location, Lens(location, projection).view(), monitor));
}

struct Frame::State {
  State(const Location& location, const FrameOptions& options, Monitor& watcher,
        std::shared_ptr<const Reference> given)
      : lens(location, options.projection),
        width(location.width),
        monitor(watcher),
        reference(std::move(given)) {
    if (options.epsilon && !(*options.epsilon > 0 && *options.epsilon <= kLoosestEpsilon)) {
      throw InputError(
          fmt::format("epsilon: {} is not above 0 and at most {}", *options.epsilon, kLoosestEpsilon));
    }
    stats.reference_seconds = seconds_of([&] {
      if (!reference) reference = compute_reference(location, options.projection, monitor);
    });
    stats.tree_seconds = seconds_of([&] {
      scene =
          std::make_unique<Scene>(location, lens.view(), *reference, options.bla, options.extras, monitor);
    });
    u_along_x = to_complex(scene->to_u.x);
    u_along_y = to_complex(scene->to_u.y);
    stats.probe_seconds = seconds_of([&] { probe(location, options); });
    if (options.extras.interior) interior.emplace(*scene, effort);
    stats.instruction_set = instruction_set();
    stats.orbit_length = scene->first_course().length;
    stats.epsilon = effort.epsilon;
  }

  void probe(const Location& location, const FrameOptions& options) {
    const std::vector<ImagePoint> points = probe_points(location.width, location.height);
    std::vector<Complex> places(points.size());
    std::ranges::transform(points, places.begin(), [&](ImagePoint point) { return place_of(point); });
    const Probes probes(*scene, std::move(places), workspaces, monitor);
    effort.limit = location.iterations ? *location.iterations : probes.choose_limit();
    if (!location.iterations) monitor.note(fmt::format("iterations: auto chose a limit of {}", effort.limit));
    if (options.bla && !options.epsilon) {
      std::tie(effort.epsilon, survey) = probes.choose_epsilon(effort.limit);
    } else {
      effort.epsilon = options.bla ? *options.epsilon : 0;
      survey = probes.trace(effort);
    }
    for (std::size_t k = 0; k < points.size() && !lens.is_flat(); ++k) lens.unroll(points[k], survey, k);
    sampler = std::make_unique<Sampler>(*scene, effort, true, workspaces, monitor);
  }

  Complex place_of(ImagePoint point) const {
    const Complex offset = lens.screen_offset(point);
    return u_along_x * offset.re + u_along_y * offset.im;
  }

  /// `point_of` gives the image point of a sample's index.
  template <class PointOf>
  void trace(std::span<const Site> sites, Samples& out, const PointOf& point_of) {
    throw_if_cancelled(monitor);
    sampler->trace(sites, out);
    traced += std::ssize(sites);
    if (interior) interior->measure(sites, out, monitor);
    if (lens.is_flat()) return;
    for (const Site& site : sites) lens.unroll(point_of(site.index), out, site.index);
  }

  const Lens lens;
  const int width;
  Monitor& monitor;
  std::shared_ptr<const Reference> reference;
  std::unique_ptr<const Scene> scene;
  Complex u_along_x;
  Complex u_along_y;
  Effort effort;
  Workspaces workspaces;
  tbb::enumerable_thread_specific<std::vector<Site>> site_lists;
  std::unique_ptr<const Sampler> sampler;
  std::optional<InteriorGauge> interior;
  Samples survey;
  FrameStats stats;
  std::atomic<std::int64_t> traced = 0;
};

Frame::Frame(const Location& location, const FrameOptions& options, Monitor& monitor,
             std::shared_ptr<const Reference> reference)
    : state_(std::make_unique<State>(location, options, monitor, std::move(reference))) {}

Frame::~Frame() = default;

std::int64_t Frame::iterations() const { return state_->effort.limit; }

const Samples& Frame::survey() const { return state_->survey; }

void Frame::trace_rows(int top, int rows, Samples& out) const {
  const int width = state_->width;
  const auto stride = static_cast<std::size_t>(width);
  resize(out, stride * rows, state_->scene->extras);
  const int across = (width + kTileSize - 1) / kTileSize;
  const int down = (rows + kTileSize - 1) / kTileSize;
  const auto point_at = [&](std::size_t column, std::size_t row) {
    return ImagePoint{static_cast<double>(static_cast<int>(column)) + 0.5, static_cast<int>(row) + top + 0.5};
  };
  const auto trace_tile = [&](int tile) {
    const int left = tile % across * kTileSize;
    const int first_row = tile / across * kTileSize;
    const int right = std::min(width, left + kTileSize);
    const int end_row = std::min(rows, first_row + kTileSize);
    std::vector<Site>& sites = state_->site_lists.local();
    sites.resize(static_cast<std::size_t>(right - left) * (end_row - first_row));
    Site* site = sites.data();
    for (int row = first_row; row < end_row; ++row) {
      for (int column = left; column < right; ++column) {
        *site++ = {state_->place_of(point_at(column, row)), row * stride + column};
      }
    }
    state_->trace(sites, out, [&](std::size_t index) { return point_at(index % stride, index / stride); });
  };
  tbb::parallel_for(0, across * down, trace_tile, tbb::simple_partitioner());
}

void Frame::trace(std::span<const ImagePoint> points, Samples& out) const {
  resize(out, points.size(), state_->scene->extras);
  std::vector<Site>& sites = state_->site_lists.local();
  sites.resize(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) sites[k] = {state_->place_of(points[k]), k};
  state_->trace(sites, out, [&](std::size_t index) { return points[index]; });
}

FrameStats Frame::stats() const {
  FrameStats stats = state_->stats;
  const Work work = state_->sampler->work();
  stats.samples = state_->traced;
  stats.undecided = work.undecided;
  stats.steps = work.steps;
  stats.jumps = work.jumps;
  return stats;
}

}  // namespace fathom
