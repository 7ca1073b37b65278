#include "os_handle.h"
#include "vulkan/platform.h"
#include "vulkan/structures.h"

namespace vkmem {

VkResult AllocateOnDuplicate(PFN_vkAllocateMemory allocate, VkDevice device, VkMemoryAllocateInfo& info,
                             VkDeviceMemory* memory) {
  constexpr uint32_t kNtTypes =
      VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_BIT |
      VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_HEAP_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D12_RESOURCE_BIT;
  auto* import =
      FindInChain<VkImportMemoryWin32HandleInfoKHR>(info.pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR);
  // Vulkan never takes over a Win32 handle, so the duplicate is closed whatever the result.
  OsHandle duplicate;
  if (import != nullptr && import->handle != nullptr && (static_cast<uint32_t>(import->handleType) & kNtTypes) != 0) {
    duplicate.Reset(os::Duplicate(FromNative(import->handle)));
    if (!duplicate) throw Failure(Failure::Source::kSystem, "duplicate the handle to import", duplicate.value());
    import->handle = duplicate.native();
  }
  return allocate(device, &info, nullptr, memory);
}

void ImportSemaphore(const Device& vk, VkSemaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type,
                     HandleValue handle) {
  auto info = Blank<VkImportSemaphoreWin32HandleInfoKHR>(VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR);
  info.semaphore = semaphore;
  info.handleType = type;
  // A KMT handle may have its top bit set, and is no signed number.
  info.handle = reinterpret_cast<HANDLE>(uintptr_t{static_cast<uint32_t>(handle)});
  constexpr const char* kCall = "vkImportSemaphoreWin32HandleKHR";
  Check(Present(vk.vkImportSemaphoreWin32HandleKHR, kCall)(vk.handle, &info), kCall);
}

}  // namespace vkmem
