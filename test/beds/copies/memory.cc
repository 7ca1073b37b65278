#include "memory.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <bit>
#include <cstdlib>
#include <span>

namespace copies {
namespace {

struct Memory {
  VkDevice device = VK_NULL_HANDLE;
  VkDeviceSize size = 0;
  /// A mapping that we made, of memory that is shared or that the driver cannot map.
  void* own_mapping = nullptr;
  /// The driver's current mapping, or the imported host pointer.
  void* host = nullptr;
};

auto& Memories() { return Table<VkDeviceMemory, Memory>(); }

/// A new fd for memory that was allocated to be exported, else -1.
int ExportedFd(VkDevice device, const VkMemoryAllocateInfo& info, VkDeviceMemory memory) {
  const auto* exported = FindInChain<VkExportMemoryAllocateInfo>(&info, VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO);
  if (exported == nullptr || exported->handleTypes == 0) return -1;
  const auto lowest = static_cast<VkExternalMemoryHandleTypeFlagBits>(exported->handleTypes & -exported->handleTypes);
  const VkMemoryGetFdInfoKHR request{VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, memory, lowest};
  int fd = -1;
  DRIVER(device, vkGetMemoryFdKHR)(device, &request, &fd);
  return fd;
}

// Shared memory is mapped through its fd, which is a memfd here, so that the driver's own mappings stay untouched.
VkResult AllocateMemory(VkDevice device, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks* allocator,
                        VkDeviceMemory* handle) {
  const auto lock = Lock();
  const auto* imported = FindInChain<VkImportMemoryFdInfoKHR>(info, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
  const auto* pointer =
      FindInChain<VkImportMemoryHostPointerInfoEXT>(info, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
  // The driver closes the fd that it imports.
  int fd = imported != nullptr && imported->handleType != 0 ? fcntl(imported->fd, F_DUPFD_CLOEXEC, 0) : -1;
  const VkResult result = DRIVER(device, vkAllocateMemory)(device, info, allocator, handle);
  if (result == VK_SUCCESS) {
    Memory& memory = Memories()[*handle] = {device, info->allocationSize};
    if (fd < 0) fd = ExportedFd(device, *info, *handle);
    if (pointer != nullptr && pointer->handleType != 0) {
      memory.host = pointer->pHostPointer;
    } else if (fd >= 0 || !IsHostVisible(device, info->memoryTypeIndex)) {
      const int flags = fd >= 0 ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
      memory.own_mapping = mmap(nullptr, memory.size, PROT_READ | PROT_WRITE, flags, fd, 0);
    }
  }
  if (fd >= 0) close(fd);
  return result;
}

void FreeMemory(VkDevice device, VkDeviceMemory handle, const VkAllocationCallbacks* allocator) {
  const auto lock = Lock();
  const auto freed = Memories().extract(handle);
  if (freed && freed.mapped().own_mapping != nullptr) munmap(freed.mapped().own_mapping, freed.mapped().size);
  DRIVER(device, vkFreeMemory)(device, handle, allocator);
}

VkResult MapMemory(VkDevice device, VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize size,
                   VkMemoryMapFlags flags, void** bytes) {
  const auto lock = Lock();
  const VkResult result = DRIVER(device, vkMapMemory)(device, handle, offset, size, flags, bytes);
  if (result == VK_SUCCESS) Memories().at(handle).host = static_cast<std::byte*>(*bytes) - offset;
  return result;
}

void UnmapMemory(VkDevice device, VkDeviceMemory handle) {
  const auto lock = Lock();
  Memories().at(handle).host = nullptr;
  DRIVER(device, vkUnmapMemory)(device, handle);
}

VkResult CreateImage(VkDevice device, const VkImageCreateInfo* info, const VkAllocationCallbacks* allocator,
                     VkImage* image) {
  const auto lock = Lock();
  const VkResult result = DRIVER(device, vkCreateImage)(device, info, allocator, image);
  if (result == VK_SUCCESS) Images()[*image] = {device, *info};
  return result;
}

VkResult BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
  const auto lock = Lock();
  Buffers()[buffer] = {memory, offset};
  return DRIVER(device, vkBindBufferMemory)(device, buffer, memory, offset);
}

VkResult BindBufferMemory2(VkDevice device, uint32_t count, const VkBindBufferMemoryInfo* binds) {
  const auto lock = Lock();
  for (const auto& bind : std::span(binds, count)) Buffers()[bind.buffer] = {bind.memory, bind.memoryOffset};
  return DRIVER(device, vkBindBufferMemory2)(device, count, binds);
}

VkResult BindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory, VkDeviceSize offset) {
  const auto lock = Lock();
  Images().at(image).bindings[0] = {memory, offset};
  return DRIVER(device, vkBindImageMemory)(device, image, memory, offset);
}

VkResult BindImageMemory2(VkDevice device, uint32_t count, const VkBindImageMemoryInfo* binds) {
  const auto lock = Lock();
  for (const auto& bind : std::span(binds, count)) {
    const auto* plane = FindInChain<VkBindImagePlaneMemoryInfo>(&bind, VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO);
    const uint32_t index = plane != nullptr ? PlaneIndex(plane->planeAspect) : 0;
    Images().at(bind.image).bindings.at(index) = {bind.memory, bind.memoryOffset};
  }
  return DRIVER(device, vkBindImageMemory2)(device, count, binds);
}

}  // namespace

uint32_t PlaneIndex(VkImageAspectFlags aspect) {
  if (aspect >= VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT) {
    return std::countr_zero(aspect / VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT);
  }
  return aspect >= VK_IMAGE_ASPECT_PLANE_0_BIT ? std::countr_zero(aspect / VK_IMAGE_ASPECT_PLANE_0_BIT) : 0;
}

std::byte* HostAccess::BytesOf(const Binding& binding) {
  const Memory& memory = Memories().at(binding.memory);
  if (memory.own_mapping == nullptr && memory.host == nullptr) {
    void* bytes = nullptr;
    if (MapMemory(memory.device, binding.memory, 0, VK_WHOLE_SIZE, 0, &bytes) != VK_SUCCESS) std::abort();
    mapped_.push_back(binding.memory);
  }
  return static_cast<std::byte*>(memory.own_mapping != nullptr ? memory.own_mapping : memory.host) + binding.offset;
}

HostAccess::~HostAccess() {
  for (VkDeviceMemory memory : mapped_) UnmapMemory(Memories()[memory].device, memory);
}

Hooks MemoryHooks() {
  return {HOOK(AllocateMemory),    HOOK(FreeMemory),      HOOK(MapMemory),
          HOOK(UnmapMemory),       HOOK(CreateImage),     HOOK(BindBufferMemory),
          HOOK(BindBufferMemory2), HOOK(BindImageMemory), HOOK(BindImageMemory2)};
}

}  // namespace copies
