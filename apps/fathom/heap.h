#pragma once

namespace fathom::cli {

/// Puts the start of the heap on huge pages. In a virtual machine, page faults can otherwise take a
/// tenth of a short run. Call it before any work is handed to `threads` threads.
void prepare_heap(int threads);

}  // namespace fathom::cli
