// What the Vulkan layer needs of the operating system. posix/ and win32/ each implement it.
#pragma once

#include <string>

#include "os_handle.h"
#include "vulkan/device.h"

namespace vkmem {

// The library stays loaded for good: drivers leave thread-local destructors and exit handlers behind.
void* OpenLibrary(const std::string& path);
PFN_vkVoidFunction FindSymbol(void* library, const char* name);
// Keeps every library loaded that is loaded now and exports one of these names.
void KeepLibrariesLoaded(std::initializer_list<const char*> symbols);

// Calls vkAllocateMemory. An import gives the driver a duplicate, so the handle in `info` stays the caller's.
VkResult AllocateOnDuplicate(PFN_vkAllocateMemory allocate, VkDevice device, VkMemoryAllocateInfo& info,
                             VkDeviceMemory* memory);

// Gives the semaphore the payload behind `handle`, which stays the caller's. A sync file is imported temporarily.
void ImportSemaphore(const Device& vk, VkSemaphore semaphore, VkExternalSemaphoreHandleTypeFlagBits type,
                     HandleValue handle);

}  // namespace vkmem
