// A batch iterating z itself.
#include "map/pixels/finish.h"
#include "map/pixels/tile_loop.h"

namespace fathom::maps {
namespace {

// A pixel that returns is well within the first row of its orbit, and so takes that step at least.
constexpr double kReturnShare = 0.9;
constexpr std::int64_t kFirstSave = 32;
constexpr std::int64_t kStepsPerLimitCheck = 32;

}  // namespace

void TileLoop::iterate_directly(int phase) {
  std::vector<std::vector<DirectRules::Disc>> discs(formula_.phases());
  for (int k = 0; k < formula_.phases() && !task_.directly; ++k) {
    for (const Anchor& anchor : reference_.anchors[k])
      discs[k].push_back({anchor.rough, anchor.reach * kReturnShare});
  }
  const Group group{scratch_.lease()};
  const Scratch::Lease after = scratch_.lease();
  Batch& batch = *group.batch;
  std::int64_t next_save = kFirstSave;
  int saved_phase = -1;
  for (std::int64_t clock = 0;; ++clock, phase = formula_.next(phase)) {
    if (const Scratch::Lease& joining = waiting_directly_[phase]) {
      for (std::size_t index = 0; clock > 0 && index < joining->size(); ++index)
        field(*joining, index, kCount) -= static_cast<double>(clock);
      batch.absorb(*joining, kFields);
    }
    if (clock % kStepsPerLimitCheck == 0) drop_at_limit(batch, clock, kFields);
    if (batch.empty()) return;
    if (clock >= next_save && formula_.in_loop(phase)) {
      for (std::size_t index = 0; index < batch.size(); ++index) {
        const Point point = layout_.read(batch, index, clock, false);
        put(batch, index, kSaved, point.offset);
        scratch_.saved[point.pixel] = point;
      }
      saved_phase = phase;
      next_save = 2 * clock;
    }

    heed_monitor();
    work_.steps += std::ssize(batch);
    set_operands(reference_.fixed[phase].direct, {});
    const DirectRules rules{reference_.escape_radius, formula_.converges() && formula_.in_loop(phase),
                            formula_.next(phase) == saved_phase && 4 * clock >= 3 * next_save, discs[phase]};
    if (!lanes_.step_directly(pass(group), {formula_.step(phase).direct, operands_, scratch_.registers},
                              rules, *after, marks_))
      continue;
    for_each_marked(marks_, batch.size(), [&](std::size_t index) {
      if (stop(batch, *after, index, phase, clock)) remove(batch, index, kFields);
    });
  }
}

/// Returns false if the pixel goes on after all.
bool TileLoop::stop(Batch& batch, Batch& after, std::size_t index, int phase, std::int64_t clock) {
  const auto reason = static_cast<Stop>(field(after, index, kStop));
  Point next =
      layout_.read_state(after, index, static_cast<int>(field(batch, index, kPixel)),
                         static_cast<std::int64_t>(field(batch, index, kCount)) + clock + 1, {}, false);
  if (reason == Stop::kEscaped) {
    finish_escaped(next);
    return true;
  }
  Point point = layout_.read(batch, index, clock, false);
  next.u = point.u;
  switch (reason) {
    case Stop::kNearAnchor: {
      const auto share = [&](const Anchor& anchor) {
        return abs(point.offset - anchor.rough) / anchor.reach;
      };
      const Anchor& anchor = *std::ranges::min_element(reference_.anchors[phase], {}, share);
      point.offset = point.offset - anchor.rough;
      arrive(point, {anchor.orbit, 0}, 0);
      break;
    }
    case Stop::kOverflowed:
      set_operands(reference_.fixed[phase].direct, {});
      step_alone(point, formula_.step(phase).direct, {});
      if (!drop_if_lost(point)) go_directly(point, formula_.next(phase));
      break;
    case Stop::kLost:
      drop_lost(next);
      break;
    case Stop::kEscaped:  // The usual case, which needs no earlier state.
      break;
    case Stop::kConverged:
      finish(
          point.pixel,
          converged_sample(next, next.offset - point.offset,
                           on_screen({next.slope[0] - point.slope[0], next.slope[1] - point.slope[1]}),
                           std::sqrt(field(batch, index, kUnrest)), std::sqrt(field(after, index, kUnrest))));
      break;
    case Stop::kClosed:
      if (has_cycled(scratch_.saved[point.pixel], next, true, kClosedGap, kClosedGap)) {
        finish(point.pixel, {Samples::kInside});
        break;
      }
      layout_.write(batch, index, next, clock + 1);
      field(batch, index, kUnrest) = field(after, index, kUnrest);
      return false;
  }
  return true;
}

void TileLoop::drop_at_limit(Batch& batch, std::int64_t clock, int fields) {
  if (highest_count_ + clock <= task_.accuracy.limit) return;
  for (std::size_t index = batch.size(); index-- > 0;) {
    if (field(batch, index, kCount) <= static_cast<double>(task_.accuracy.limit - clock)) continue;
    finish(static_cast<int>(field(batch, index, kPixel)), {});
    remove(batch, index, fields);
  }
}

}  // namespace fathom::maps
