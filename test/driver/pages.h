// The operating system's memory behind a VkDeviceMemory. Pages cost nothing until they are touched.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "vulkan_all.h"

namespace test_driver {

class Pages {
 public:
  // Each of these gives null when the system refuses.
  static std::unique_ptr<Pages> Private(uint64_t size);
  static std::unique_ptr<Pages> Shared(uint64_t size, const VkExportMemoryWin32HandleInfoKHR* win32);
  // Each takes ownership as Vulkan does: of an fd on success, of a Win32 handle never.
  static std::unique_ptr<Pages> Import(uint64_t size, const VkImportMemoryFdInfoKHR& info);
  static std::unique_ptr<Pages> Import(uint64_t size, const VkImportMemoryWin32HandleInfoKHR& info);

  Pages(std::byte* data, uint64_t size, intptr_t handle) : data_(data), size_(size), handle_(handle) {}
  Pages(const Pages&) = delete;
  Pages& operator=(const Pages&) = delete;
  ~Pages();

  std::byte* data() const { return data_; }
  std::optional<intptr_t> Export(VkExternalMemoryHandleTypeFlagBits type) const;

  static constexpr intptr_t kNoHandle = -1;

 private:
  std::byte* data_;
  [[maybe_unused]] uint64_t size_;
  intptr_t handle_;
  // False after a dwAccess of 0.
  [[maybe_unused]] bool exports_rights_ = true;
};

constexpr VkExternalMemoryHandleTypeFlags kKmtTypes =
    VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;

// Whether an fd or NT handle of this process is shared memory.
bool IsSharedMemory(intptr_t handle);
// False if the fd was not open.
bool CloseFd(int fd);
// The fds or handles that this process has open, by kind. Those of shared memory are "memory".
std::map<std::string, uint64_t> OpenHandles();

}  // namespace test_driver
