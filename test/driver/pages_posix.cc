#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>

#include "pages.h"

namespace test_driver {
namespace {

std::unique_ptr<Pages> Map(uint64_t size, int fd) {
  const int flags = fd < 0 ? MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE : MAP_SHARED;
  void* data = mmap(nullptr, size, PROT_READ | PROT_WRITE, flags, fd, 0);
  return data == MAP_FAILED ? nullptr : std::make_unique<Pages>(static_cast<std::byte*>(data), size, fd);
}

}  // namespace

std::unique_ptr<Pages> Pages::Private(uint64_t size) { return Map(size, kNoHandle); }

std::unique_ptr<Pages> Pages::Shared(uint64_t size, const VkExportMemoryWin32HandleInfoKHR*) {
  const int fd = memfd_create("vkmem-test-driver", MFD_CLOEXEC);
  if (fd < 0) return nullptr;
  auto pages = ftruncate(fd, static_cast<off_t>(size)) == 0 ? Map(size, fd) : nullptr;
  if (!pages) close(fd);
  return pages;
}

std::unique_ptr<Pages> Pages::Import(uint64_t size, const VkImportMemoryFdInfoKHR& info) {
  struct stat status{};
  const bool fits = fstat(info.fd, &status) == 0 && static_cast<uint64_t>(status.st_size) >= size;
  return fits && IsSharedMemory(info.fd) ? Map(size, info.fd) : nullptr;
}

// There are no such handles here, so any will do: the chain is recorded all the same.
std::unique_ptr<Pages> Pages::Import(uint64_t size, const VkImportMemoryWin32HandleInfoKHR&) { return Private(size); }

Pages::~Pages() {
  munmap(data_, size_);
  if (handle_ != kNoHandle) close(static_cast<int>(handle_));
}

std::optional<intptr_t> Pages::Export(VkExternalMemoryHandleTypeFlagBits type) const {
  if (type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT && type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT) {
    return std::nullopt;
  }
  // Without close-on-exec, like lavapipe's.
  const int fd = dup(static_cast<int>(handle_));
  return fd < 0 ? std::nullopt : std::optional<intptr_t>(fd);
}

// Only files in memory have seals.
bool IsSharedMemory(intptr_t handle) { return fcntl(static_cast<int>(handle), F_GET_SEALS) >= 0; }

bool CloseFd(int fd) { return close(fd) == 0; }

std::map<std::string, uint64_t> OpenHandles() {
  std::map<std::string, uint64_t> counts;
  std::error_code closed_meanwhile;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", closed_meanwhile)) {
    const std::string target = std::filesystem::read_symlink(entry, closed_meanwhile);
    if (target.starts_with("/memfd:")) {
      counts["memory"]++;
    } else if (!target.empty()) {
      counts[target.starts_with('/') ? "file" : target.substr(0, target.find(':'))]++;
    }
  }
  return counts;
}

}  // namespace test_driver
