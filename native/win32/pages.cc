// Windows has no call that populates pages: PrefetchVirtualMemory reads from disk, and leaves the faults to come.
#include "pages.h"

namespace vkmem::os {

int64_t PageFaultCount() { return 0; }

void PopulatePages(const std::byte* /*start*/, size_t /*size*/, PageAccess /*access*/) {}

// Only dma-bufs are asked about, and Windows has none.
bool IsReadable(const std::byte* /*address*/) { return true; }

}  // namespace vkmem::os
