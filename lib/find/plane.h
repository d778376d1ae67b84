#pragma once

#include <atomic>
#include <filesystem>

#include "fathom/monitor.h"
#include "find/memo.h"
#include "find/walk.h"

namespace fathom {

/// The first step near z_0, as coefficient (z - z_0)^order.
struct CriticalPoint {
  int order = 2;
  Linear coefficient;
  bool creased = false;
};

/// The parameter plane of a location's formula, in which searches walk.
class Plane {
 public:
  Plane(const Location& location, const std::filesystem::path& cache, Monitor& monitor);

  /// Every period is a multiple of this.
  int phases() const { return formula_.phases(); }
  bool is_conformal() const { return formula_.family() != Family::kFolded; }
  bool is_one_power() const { return is_conformal() && phases() == 1; }
  bool has_creases() const { return formula_.has_creases(); }
  CriticalPoint critical_point(const BigComplex& c) const;

  std::unique_ptr<Walk> walk(const BigComplex& c, HdrFloat resolution) const;
  const Memo& memo() const { return memo_; }
  Monitor& monitor() const { return monitor_; }

  /// Until the next call, a walk of `length` steps takes the phase from one share of its work to another.
  /// With no length, only steps are counted.
  void report_as(std::string_view phase, std::int64_t length = 0, double from = 0, double to = 0);

  /// Moves a walk along, with reports and with looks for cancellation.
  class Walker {
   public:
    Walker(const Plane& plane, std::unique_ptr<Walk> walk, HdrFloat resolution);
    Walker(const Plane& plane, const BigComplex& c, HdrFloat resolution)
        : Walker(plane, plane.walk(c, resolution), resolution) {}

    const Walk::State* operator->() const { return &walk_->state(); }
    const Walk::State& state() const { return walk_->state(); }
    BigComplex exact() const { return walk_->exact(); }
    std::int64_t moves() const { return moves_; }

    void move(std::int64_t most) {
      walk_->move(most);
      if ((++moves_ & report_mask_) == 0) report();
    }
    /// False if the orbit escapes first.
    bool move_to(std::int64_t count);

   private:
    void report();

    const Plane& plane_;
    std::unique_ptr<Walk> walk_;
    std::int64_t report_mask_;
    std::int64_t moves_ = 0;
    std::int64_t reported_ = 0;
  };

 private:
  Formula formula_;
  Monitor& monitor_;
  Memo memo_;

  std::string phase_ = "search";
  std::int64_t length_ = 0;
  double from_ = 0;
  double to_ = 0;
  mutable std::atomic<std::int64_t> furthest_ = 0;
  mutable std::atomic<std::int64_t> steps_ = 0;
};

using Walker = Plane::Walker;

/// a - b, with the bits of the longer.
BigComplex difference(BigComplex a, const BigComplex& b);

/// Exactly, as text.
std::string hexadecimal(const BigComplex& z);
BigComplex from_hexadecimal(const std::string& text);

}  // namespace fathom
