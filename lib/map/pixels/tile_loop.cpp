#include "map/pixels/tile_loop.h"

#include <bit>

#include "base/cancel.h"
#include "map/pixels/finish.h"
#include "map/reference/convergence.h"
#include "map/reference/stripe.h"

namespace fathom::maps {

TileLoop::TileLoop(const Task& task, Scratch& scratch, std::span<const Pixel> pixels, Samples& out,
                   Work& work)
    : task_(task),
      reference_(task.reference),
      formula_(*reference_.formula),
      scratch_(scratch),
      pixels_(pixels),
      out_(out),
      work_(work),
      layout_{formula_.jacobian(), task.stripes},
      along_(layout_.jacobian ? task.view.to_plane() : Linear{{task.view.spacing, 0}, {}}),
      shape_{to_complex(task.view.shape.x), to_complex(task.view.shape.y)},
      least_noise_(1, 53 - reference_.bits),
      log_radius_(std::log(reference_.escape_radius)),
      waiting_directly_(formula_.phases()),
      arrivals_(pixels.size()) {
  double farthest = 0;
  for (const Pixel& pixel : pixels) farthest = std::max(farthest, norm(pixel.u - task.origin));
  if (!formula_.is_julia()) largest_e_ = task.view.spacing * std::sqrt(farthest);
}

std::vector<Pixel> TileLoop::run() {
  start();
  for (;;) {
    if (!waiting_.empty()) {
      std::swap(waiting_.back(), *std::ranges::max_element(waiting_, {}, [](const auto& entry) {
                  return entry.second.batch->size();
                }));
      auto [key, group] = std::move(waiting_.back());
      waiting_.pop_back();
      follow(key, std::move(group));
      continue;
    }
    const auto ready =
        std::ranges::find_if(waiting_directly_, [](const auto& batch) { return batch && !batch->empty(); });
    if (ready == waiting_directly_.end()) return std::move(lost_);
    iterate_directly(static_cast<int>(ready - waiting_directly_.begin()));
  }
}

void TileLoop::start() {
  Point first{.count = formula_.first_count()};
  if (formula_.is_julia()) {
    first.exponent = task_.view.spacing.exponent;
    first.slope = {to_complex({along_.x.mantissa, along_.x.exponent - first.exponent}),
                   to_complex({along_.y.mantissa, along_.y.exponent - first.exponent})};
  }
  // As a rule z_0 is a critical point, whose orbit the pixels then join as one.
  SegmentKey key{0, 0};
  const Segment& opening = reference_.segment(0, 0, task_.monitor);
  if (!task_.directly && !formula_.is_julia() && opening.rows.empty() &&
      opening.head.exit.orbit != Exit::kDirect) {
    key.first = opening.head.exit.orbit;
    first.shift(opening.head.exit.gap);
  }
  Group group{scratch_.lease(), first.exponent != 0};
  if (!task_.directly) group.batch->resize(pixels_.size());
  for (std::size_t pixel = 0; pixel < pixels_.size(); ++pixel) {
    Point point = first;
    point.pixel = static_cast<int>(pixel);
    point.u = pixels_[pixel].u - task_.origin;
    if (formula_.is_julia()) point.noise = point.offset = point.u * task_.view.spacing.mantissa;
    if (task_.directly) {
      point.shift(reference_.first_z);
      go_directly(point, 0);
    } else {
      layout_.write(*group.batch, pixel, point, 0);
    }
  }
  if (!group.batch->empty()) follow(key, std::move(group));
}

void TileLoop::take_exit(Point& point, const Exit& exit, int phase) {
  if (drop_if_lost(point)) return;
  point.shift(exit.gap);
  exit.orbit == Exit::kDirect ? go_directly(point, phase) : arrive(point, {exit.orbit, 0}, 0);
}

void TileLoop::arrive(const Point& point, SegmentKey key, std::int64_t row) {
  if (point.count >= task_.accuracy.limit) return finish(point.pixel, {});
  if (has_closed(point, key)) return finish(point.pixel, {Samples::kInside});
  const auto found = std::ranges::find(waiting_, key, &std::pair<SegmentKey, Group>::first);
  Group& group =
      (found != waiting_.end() ? *found : waiting_.emplace_back(key, Group{scratch_.lease()})).second;
  group.wide = group.wide || point.exponent != 0;
  group.batch->resize(group.batch->size() + 1);
  layout_.write(*group.batch, group.batch->size() - 1, point, row);
  highest_count_ = std::max(highest_count_, point.count);
}

bool TileLoop::has_closed(const Point& point, SegmentKey key) {
  // Most pixels escape before this, and so cost no memory.
  constexpr std::uint64_t kFirstSaved = 4;
  const std::uint64_t count = ++arrivals_[point.pixel];
  auto& [saved_key, saved] = scratch_.arrivals[point.pixel];
  if (count > kFirstSaved && key == saved_key &&
      has_cycled(saved, point, 2 * count >= 3 * std::bit_floor(count - 1), least_offset(point), 0)) {
    return true;
  }
  if (count >= kFirstSaved && std::has_single_bit(count)) scratch_.arrivals[point.pixel] = {key, point};
  return false;
}

void TileLoop::go_directly(Point& point, int phase) {
  // A point too small for doubles gets this many steps to grow, and is then taken to be falling into 0.
  constexpr int kTinySteps = 64;
  for (int steps = 0;; ++steps) {
    const double radius = reference_.escape_radius * exp2i(-point.exponent);
    if (norm(point.offset) > radius * radius) return finish_escaped(point);
    if (point.exponent >= 0 || steps == kTinySteps) break;
    set_operands(reference_.fixed[phase].direct, {});
    step_alone(point, formula_.step(phase).direct, {});
    if (drop_if_lost(point)) return;
    phase = formula_.next(phase);
  }
  if (point.exponent != 0) point.rescale(0);
  Scratch::Lease& batch = waiting_directly_[phase];
  if (!batch) batch = scratch_.lease();
  const std::size_t index = batch->size();
  batch->resize(index + 1);
  layout_.write(*batch, index, point, 0);
  field(*batch, index, kUnrest) = kRestless * kRestless;
  put(*batch, index, kSaved, {1e300, 0});
  highest_count_ = std::max(highest_count_, point.count);
}

/// The offset is from `z` before the step, and is z itself after it.
void TileLoop::step_alone(Point& point, const Program& program, Complex z) {
  const auto wide = [&](Complex value) { return HdrComplex(value, point.exponent); };
  const std::vector<HdrComplex> slots = maps::run(program, wide(point.offset), point.u, operands_);
  const HdrComplex& value = slots[program.value];
  const Linear rate = layout_.jacobian ? Linear{slots[program.slope[0]], slots[program.slope[1]]}
                                       : Linear::times(slots[program.slope[0]]);
  point.stripe = with_stripe(
      point.stripe, z == Complex{} ? wide(point.offset).mantissa : z + to_complex(wide(point.offset)));
  set_state(point, value, rate * wide(point.noise) + HdrComplex(abs(value.re()), abs(value.im())),
            rate * Linear{wide(point.slope[0]), wide(point.slope[1])} +
                Linear{slots[program.source[0]], slots[program.source[1]]});
  ++point.count;
  ++work_.steps;
}

void TileLoop::drop_lost(const Point& point) {
  point.count > task_.accuracy.limit ? finish(point.pixel, {}) : lost_.push_back(pixels_[point.pixel]);
}

bool TileLoop::drop_if_lost(const Point& point) {
  if (!point.is_lost(least_offset(point))) return false;
  drop_lost(point);
  return true;
}

std::array<Complex, 2> TileLoop::on_screen(const std::array<Complex, 2>& slope) const {
  return layout_.jacobian ? slope : std::array{slope[0] * shape_[0], slope[0] * shape_[1]};
}

void TileLoop::finish_escaped(Point& point) {
  if (!layout_.jacobian) point.slope = on_screen(point.slope);
  finish(point.pixel, escaped_sample(point, formula_.power_before(point.count), log_radius_));
}

void TileLoop::finish(int pixel, const MapSample& sample) {
  const bool undecided = sample.count == Samples::kUndecided || sample.count > task_.accuracy.limit;
  work_.undecided += undecided ? 1 : 0;
  store(undecided ? MapSample() : sample, out_, pixels_[pixel].index);
}

void TileLoop::set_operands(std::span<const HdrComplex> fixed, std::span<const HdrComplex> varying) {
  operands_.assign({HdrComplex(task_.view.spacing, 0), along_.x, along_.y});
  operands_.insert(operands_.end(), fixed.begin(), fixed.end());
  operands_.insert(operands_.end(), varying.begin(), varying.end());
}

void TileLoop::heed_monitor() {
  if (++passes_ % 64 != 0) return;
  throw_if_cancelled(task_.monitor);
  if (work_.steps + work_.jumps > task_.accuracy.budget) throw OverBudget();
}

}  // namespace fathom::maps
