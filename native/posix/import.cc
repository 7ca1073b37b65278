#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <mutex>

#include "os_handle.h"
#include "vulkan/platform.h"
#include "vulkan/structures.h"

namespace vkmem {
namespace {

// After a failed import the specification leaves the fd with us, but lavapipe and SwiftShader close it. So it is closed
// only if its number still names the payload. That test would be fooled by another thread opening the same payload
// under the freed number. New fds take the lowest free number, so ours keeps clear of that, and imports take turns.
constexpr int kClearance = 64;

std::mutex& Turn() {
  static auto* mutex = new std::mutex;
  return *mutex;
}

// A duplicate well above the lowest free number, if the fd limit leaves room for that.
OsHandle DuplicateInTheClear(int original) {
  OsHandle duplicate(os::Duplicate(original));
  while (duplicate) {
    const int wanted = duplicate.value() + kClearance;
    const int higher = fcntl(original, F_DUPFD_CLOEXEC, wanted);
    if (higher < 0) break;
    duplicate.Reset(higher);
    // Any other number means that this step fell among open fds, and may have passed no free one.
    if (higher == wanted) break;
  }
  return duplicate;
}

bool SameFile(int a, int b) {
  struct stat first{};
  struct stat second{};
  return fstat(a, &first) == 0 && fstat(b, &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

// Replaces `fd` with a duplicate, which `import` then gives to the driver.
template <typename Import>
VkResult ImportDuplicate(int& fd, Import import) {
  const std::lock_guard lock(Turn());
  const int original = fd;
  const int duplicate = DuplicateInTheClear(original).Release();
  if (duplicate < 0) throw Failure(Failure::Source::kSystem, "duplicate the fd to import", duplicate);

  fd = duplicate;
  const VkResult result = import();
  if (result != VK_SUCCESS && SameFile(original, duplicate)) close(duplicate);
  return result;
}

}  // namespace

VkResult AllocateOnDuplicate(PFN_vkAllocateMemory allocate, VkDevice device, VkMemoryAllocateInfo& info,
                             VkDeviceMemory* memory) {
  auto* import = FindInChain<VkImportMemoryFdInfoKHR>(info.pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
  if (import == nullptr || import->handleType == 0) return allocate(device, &info, nullptr, memory);

  return ImportDuplicate(import->fd, [&] { return allocate(device, &info, nullptr, memory); });
}

void ImportSemaphore(const Device& vk, VkSemaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type,
                     HandleValue handle) {
  auto info = Blank<VkImportSemaphoreFdInfoKHR>(VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR);
  info.semaphore = semaphore;
  info.handleType = type;
  info.fd = handle;
  if (type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT) info.flags = VK_SEMAPHORE_IMPORT_TEMPORARY_BIT;
  constexpr const char* kCall = "vkImportSemaphoreFdKHR";
  const auto import = [&, command = Present(vk.vkImportSemaphoreFdKHR, kCall)] { return command(vk.handle, &info); };
  // A sync file of -1 is one that has been signalled, and names nothing to duplicate.
  Check(handle == -1 ? import() : ImportDuplicate(info.fd, import), kCall);
}

}  // namespace vkmem
