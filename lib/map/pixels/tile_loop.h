// Takes the pixels of one tile to their samples. A pixel follows an orbit of the reference until it strays
// too far. It then rebases onto that of a critical point, if that is what it is passing, or goes on directly,
// as z itself, until it next passes one. Pixels wait for each orbit and each phase, so that they move in
// batches.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "map/engine.h"
#include "map/pixels/cycle.h"
#include "map/pixels/lanes.h"
#include "map/reference/reference.h"

namespace fathom::maps {

/// An orbit, and the number of one of its segments.
using SegmentKey = std::pair<int, int>;

/// A thread's memory, kept from tile to tile.
struct Scratch {
  struct GiveBack {
    Scratch* scratch = nullptr;
    void operator()(Batch* batch) const { scratch->spare.emplace_back(batch); }
  };
  using Lease = std::unique_ptr<Batch, GiveBack>;

  /// An empty batch.
  Lease lease() {
    if (spare.empty()) spare.push_back(std::make_unique<Batch>());
    Lease batch(spare.back().release(), {this});
    spare.pop_back();
    batch->resize(0);
    return batch;
  }

  std::vector<std::unique_ptr<Batch>> spare;
  std::vector<CacheLine> registers;

  // Earlier states by pixel, for finding cycles.
  std::vector<std::pair<SegmentKey, Point>> arrivals{Batch::kCapacity};
  std::vector<Point> saved{Batch::kCapacity};  ///< In direct iteration.
};

struct Task {
  const MapReference& reference;
  const View& view;
  Complex origin;  ///< The u of the reference.
  Accuracy accuracy;
  bool stripes = false;
  bool directly = false;  ///< Pixels follow no orbit of the reference.
  Monitor& monitor;
};

class TileLoop {
 public:
  TileLoop(const Task& task, Scratch& scratch, std::span<const Pixel> pixels, Samples& out, Work& work);

  /// Returns the pixels that lost their precision, and so have no sample.
  std::vector<Pixel> run();

 private:
  struct Group {
    Scratch::Lease batch;
    bool wide = false;
    Extent extent = {};
  };

  // Single pixels, in tile_loop.cpp.
  void start();
  void take_exit(Point& point, const Exit& exit, int phase);
  void arrive(const Point& point, SegmentKey key, std::int64_t row);
  bool has_closed(const Point& point, SegmentKey key);
  void go_directly(Point& point, int phase);
  void step_alone(Point& point, const Program& program, Complex z);
  void drop_lost(const Point& point);
  bool drop_if_lost(const Point& point);
  /// Errors far below this are the reference's own, and matter only if they grow.
  double least_offset(const Point& point) const { return exp2i(-reference_.bits / 2 - point.exponent); }
  std::array<Complex, 2> on_screen(const std::array<Complex, 2>& slope) const;
  void finish_escaped(Point& point);
  void finish(int pixel, const MapSample& sample);
  void set_operands(std::span<const HdrComplex> fixed, std::span<const HdrComplex> varying);
  void heed_monitor();

  // Batches on an orbit, in walk.cpp.
  void follow(SegmentKey key, Group group);
  void cross(const Segment& segment, int branch, int begin, int end, Group& group);
  void step(const Segment& segment, int index, Group& group);
  void jump(const Branch& branch, Group& group);
  void choose_numbers(Group& group, double gain, double source, bool wild);
  template <class Visit>
  void shed(Group& group, double radius, std::int64_t row, const Visit& visit);
  Pass pass(const Group& group) const { return {*group.batch, layout_, group.wide, least_noise_}; }

  // Batches on their own, in direct.cpp.
  void iterate_directly(int phase);
  bool stop(Batch& batch, Batch& after, std::size_t index, int phase, std::int64_t clock);
  void drop_at_limit(Batch& batch, std::int64_t clock, int fields);

  const Task& task_;
  const MapReference& reference_;
  const MapFormula& formula_;
  const Lanes& lanes_ = lanes();
  Scratch& scratch_;
  std::span<const Pixel> pixels_;
  Samples& out_;
  Work& work_;

  Layout layout_;
  Linear along_;  // The derivatives of e: by u, or with a Jacobian by the screen.
  std::array<Complex, 2> shape_;
  HdrFloat largest_e_;
  HdrFloat least_noise_;
  double log_radius_;

  std::vector<std::pair<SegmentKey, Group>> waiting_;  // For segments.
  std::vector<Scratch::Lease> waiting_directly_;       // By phase.
  std::vector<std::uint64_t> arrivals_;                // How many each pixel has had.
  std::vector<Pixel> lost_;
  std::vector<HdrComplex> operands_;
  Batch::Marks marks_ = {};
  std::int64_t highest_count_ = 0;  // That any pixel has had on joining a batch.
  unsigned passes_ = 0;
};

}  // namespace fathom::maps
