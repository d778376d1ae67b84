#include "heap.h"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

namespace fathom::cli {

void prepare_heap([[maybe_unused]] int threads) {
#ifdef __GLIBC__
  constexpr int kMebibyte = 1 << 20;
  constexpr int kHugeBytes = 30 * kMebibyte;
  constexpr int kFewThreads = 8;
  // Large blocks come from the heap too, and stay there when they are freed.
  mallopt(M_MMAP_THRESHOLD, kHugeBytes + kMebibyte);
  mallopt(M_TRIM_THRESHOLD, 4 * kHugeBytes);
  // Other arenas would have small pages, and a few threads seldom meet at this one's lock.
  if (threads <= kFewThreads) mallopt(M_ARENA_MAX, 1);

  void* block = nullptr;
  if (posix_memalign(&block, sysconf(_SC_PAGESIZE), kHugeBytes) != 0) return;
  madvise(block, kHugeBytes, MADV_HUGEPAGE);
  std::free(block);
#endif
}

}  // namespace fathom::cli
