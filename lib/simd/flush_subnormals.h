#pragma once

#ifdef __SSE2__
#include <pmmintrin.h>
#endif

namespace fathom {

/// Treats subnormal numbers as zero on this thread for a scope. Negligible terms pass through their
/// range all the time, and many x86 CPUs take a hundred cycles over each.
class FlushSubnormals {
 public:
#ifdef __SSE2__
  FlushSubnormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  unsigned saved_;
#endif
};

}  // namespace fathom
