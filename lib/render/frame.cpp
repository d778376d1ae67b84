#include "render/frame.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <chrono>

#include "base/cancel.h"
#include "kernel/interior.h"
#include "orbit/compute.h"
#include "render/lens.h"
#include "render/matrix.h"
#include "render/probes.h"
#include "render/real_axis.h"
#include "simd/instruction_set.h"

namespace fathom {
namespace {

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
    if (options.epsilon && !(*options.epsilon > 0 && *options.epsilon <= FrameOptions::kMaxEpsilon)) {
      throw InputError(fmt::format("epsilon: {} is not above 0 and at most {}", *options.epsilon,
                                   FrameOptions::kMaxEpsilon));
    }
    stats.reference_seconds = seconds_of([&] {
      if (!reference) reference = compute_reference(location, options.projection, monitor);
    });
    stats.tree_seconds = seconds_of([&] {
      scene =
          std::make_unique<Scene>(location, lens.view(), *reference, options.bla, options.extras, monitor);
    });
    to_u = Matrix(scene->to_u);
    from_u = Matrix(inverse(scene->to_u));
    axis.emplace(location, *scene);
    stats.probe_seconds = seconds_of([&] { probe(location, options); });
    if (options.extras.interior) interior.emplace(*scene, effort);
    stats.instruction_set = instruction_set();
    stats.orbit_length = scene->first_course().length;
    stats.epsilon = effort.epsilon;
  }

  void probe(const Location& location, const FrameOptions& options) {
    const std::vector<ImagePoint> points = probe_points(location.width, location.height);
    std::vector<Complex> places(points.size());
    std::ranges::transform(points, places.begin(),
                           [&](ImagePoint point) { return to_u(lens.screen_offset(point)); });
    const Probes probes(*scene, std::move(places), workspaces, monitor);
    effort.limit = location.iterations ? *location.iterations : probes.choose_limit();
    if (!location.iterations) monitor.note(fmt::format("iterations: auto chose a limit of {}", effort.limit));
    if (options.bla && !options.epsilon) {
      std::tie(effort.epsilon, survey) = probes.choose_epsilon(effort.limit);
    } else {
      effort.epsilon = options.bla ? *options.epsilon : 0;
      survey = probes.trace(effort);
    }
    for (std::size_t k = 0; k < points.size() && !lens.is_flat(); ++k) {
      lens.unroll(lens.screen_offset(points[k]), survey, k);
    }
    sampler = std::make_unique<Sampler>(*scene, effort, true, workspaces, monitor);
  }

  void trace(std::vector<Site>& sites, Samples& out) {
    throw_if_cancelled(monitor);
    traced += std::ssize(sites);
    const std::vector<Site> all = interior ? sites : std::vector<Site>();
    axis->settle(sites, out);
    sampler->trace(sites, out);
    if (interior) interior->measure(all, out, monitor);
    if (lens.is_flat()) return;
    for (const Site& site : interior ? all : sites) lens.unroll(from_u(site.u), out, site.index);
  }

  const Lens lens;
  const int width;
  Monitor& monitor;
  std::shared_ptr<const Reference> reference;
  std::unique_ptr<const Scene> scene;
  Matrix to_u;
  Matrix from_u;
  std::optional<RealAxis> axis;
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
  const auto trace_tile = [&](int tile) {
    const int left = tile % across * kTileSize;
    const int first_row = tile / across * kTileSize;
    const int right = std::min(width, left + kTileSize);
    const int end_row = std::min(rows, first_row + kTileSize);
    std::vector<Site>& sites = state_->site_lists.local();
    sites.resize(static_cast<std::size_t>(right - left) * (end_row - first_row));
    const Lens lens = state_->lens;
    const Matrix to_u = state_->to_u;
    std::array<Complex, kTileSize> columns;
    for (int column = left; column < right; ++column) columns[column - left] = lens.column_part(column + 0.5);
    Site* site = sites.data();
    for (int row = first_row; row < end_row; ++row) {
      const double row_part = lens.row_part(top + row + 0.5);
      for (int column = left; column < right; ++column) {
        *site++ = {to_u(lens.screen_offset(columns[column - left], row_part)), row * stride + column};
      }
    }
    state_->trace(sites, out);
  };
  tbb::parallel_for(0, across * down, trace_tile, tbb::simple_partitioner());
}

void Frame::trace(std::span<const ImagePoint> points, Samples& out) const {
  resize(out, points.size(), state_->scene->extras);
  std::vector<Site>& sites = state_->site_lists.local();
  sites.resize(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    sites[k] = {state_->to_u(state_->lens.screen_offset(points[k])), k};
  state_->trace(sites, out);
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
