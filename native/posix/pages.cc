#include "pages.h"

#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <ctime>

namespace vkmem::os {
namespace {

// MADV_POPULATE_READ and MADV_POPULATE_WRITE, which glibc names only since 2.35.
constexpr int kPopulateRead = 22;
constexpr int kPopulateWrite = 23;

}  // namespace

int64_t PageFaultCount() {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  return usage.ru_minflt + usage.ru_majflt;
}

// Linux before 5.14 refuses this, and so does any kernel for a VM_PFNMAP mapping, as most GPU drivers make. The copy
// then faults the pages in itself.
void PopulatePages(const std::byte* start, size_t size, PageAccess access) {
  const size_t into_page = reinterpret_cast<uintptr_t>(start) % sysconf(_SC_PAGESIZE);
  madvise(const_cast<std::byte*>(start - into_page), into_page + size,
          access == PageAccess::kWrite ? kPopulateWrite : kPopulateRead);
}

// A fault that would send this process a signal gives the kernel's own read an error instead. A futex wait that times
// out at once is such a read: it needs no fd and changes nothing.
bool IsReadable(const std::byte* address) {
  constexpr uint32_t kUnlikelyValue = 0x9e3779b9;
  const timespec at_once{};
  return syscall(SYS_futex, address, FUTEX_WAIT_PRIVATE, kUnlikelyValue, &at_once) == 0 || errno != EFAULT;
}

}  // namespace vkmem::os
