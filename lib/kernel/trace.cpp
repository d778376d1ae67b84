#include "kernel/trace.h"

#include "simd/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/trace.cpp"
#include <hwy/foreach_target.h>
// After foreach_target.h.
#include "kernel/tracer-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fathom::HWY_NAMESPACE {

void trace_any(Job& job, const Series* opening, std::span<const Site> sites, Samples& out) {
  switch (job.scene.formula.family()) {
    case Family::kQuadratic:
      return trace_family<Family::kQuadratic>(job, opening, sites, out);
    case Family::kConformal:
      return trace_family<Family::kConformal>(job, opening, sites, out);
    case Family::kFolded:
      return trace_family<Family::kFolded>(job, opening, sites, out);
  }
}

}  // namespace fathom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "simd/flush_subnormals.h"

namespace fathom {

HWY_EXPORT(trace_any);

void trace_sites(Job& job, const Series* opening, std::span<const Site> sites, Samples& out) {
  [[maybe_unused]] const FlushSubnormals flush;
  HWY_DYNAMIC_DISPATCH(trace_any)(job, opening, sites, out);
}

}  // namespace fathom
#endif
