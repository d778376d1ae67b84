#include "find/plane.h"

#include <bit>
#include <utility>

#include "base/cancel.h"
#include "fathom/location_io.h"
#include "map/engine.h"
#include "map/syntax/plain_step.h"

namespace fathom {
namespace {

std::string formula_text(const Location& location) {
  Location bare;
  bare.formula = location.formula;
  bare.prelude = location.prelude;
  bare.start = location.start;
  bare.escape_radius = location.escape_radius;
  return to_json(bare);
}

}  // namespace

Plane::Plane(const Location& location, const std::filesystem::path& cache, Monitor& monitor)
    : dynamics_(needs_map_engine(location) ? map_dynamics(location) : step_dynamics(with_plain_steps(location).formula)),
      monitor_(monitor),
      memo_(cache, formula_text(location), monitor) {}

void Plane::report_as(std::string_view phase, std::int64_t length, double from, double to) {
  phase_ = phase;
  length_ = length;
  from_ = from;
  to_ = to;
  furthest_ = 0;
}

Plane::Walker::Walker(const Plane& plane, std::unique_ptr<Walk> walk, HdrFloat resolution)
    : plane_(plane), walk_(std::move(walk)) {
  throw_if_cancelled(plane.monitor_);
  constexpr std::uint64_t kBitsPerReport = 1 << 20;
  const std::uint64_t bits = std::max<std::int64_t>(256, -resolution.exponent);
  report_mask_ = static_cast<std::int64_t>(std::bit_ceil(kBitsPerReport / bits)) - 1;
}

bool Plane::Walker::move_to(std::int64_t count) {
  while (state().count < count && !state().escaped) move(count - state().count);
  return !state().escaped;
}

void Plane::Walker::report() {
  throw_if_cancelled(plane_.monitor_);
  const std::int64_t count = state().count;
  const std::int64_t steps = plane_.steps_ += count - std::exchange(reported_, count);
  if (plane_.length_ == 0) return plane_.monitor_.steps_taken(plane_.phase_, steps);
  if (count < plane_.furthest_) return;
  plane_.furthest_ = count;
  const double share = static_cast<double>(count) / static_cast<double>(plane_.length_);
  plane_.monitor_.progress(plane_.phase_, std::lerp(plane_.from_, plane_.to_, share));
}

std::string hexadecimal(const BigComplex& z) {
  char* text = nullptr;
  mpfr_asprintf(&text, "%Ra %Ra", static_cast<mpfr_srcptr>(z.re), static_cast<mpfr_srcptr>(z.im));
  const std::unique_ptr<char, void (*)(char*)> owner(text, mpfr_free_str);
  return std::to_string(z.re.bits()) + " " + text;
}

BigComplex from_hexadecimal(const std::string& text) {
  char* rest = nullptr;
  BigComplex z(std::strtoll(text.c_str(), &rest, 10));
  mpfr_strtofr(z.re, rest, &rest, 16, MPFR_RNDN);
  mpfr_strtofr(z.im, rest, &rest, 16, MPFR_RNDN);
  return z;
}

}  // namespace fathom
