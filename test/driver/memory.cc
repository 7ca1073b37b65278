// Allocating, importing and exporting. Judging a chain is vkmem's job, so any is taken that can be carried out.
#include "memory.h"

#include "chain.h"
#include "command.h"
#include "device.h"
#include "kernel_mapping.h"

namespace test_driver {
namespace {

template <typename T>
const T* FindImport(const VkMemoryAllocateInfo* info, VkStructureType type) {
  const T* found = FindStructure<T>(info, type);
  return found != nullptr && found->handleType != 0 ? found : nullptr;
}

const VkImportMemoryFdInfoKHR* FindFdImport(const VkMemoryAllocateInfo* info) {
  return FindImport<VkImportMemoryFdInfoKHR>(info, VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR);
}

// Gives the memory its bytes. Imports of Android, Fuchsia, QNX and Metal get fresh ones.
VkResult Back(Memory& memory, const VkMemoryAllocateInfo* info) {
  const auto* fd = FindFdImport(info);
  const auto* win32 =
      FindImport<VkImportMemoryWin32HandleInfoKHR>(info, VK_STRUCTURE_TYPE_IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR);
  const auto* host =
      FindImport<VkImportMemoryHostPointerInfoEXT>(info, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
  memory.imported_as = (fd ? fd->handleType : 0) | (win32 ? win32->handleType : 0) | (host ? host->handleType : 0);
  memory.written = memory.imported_as != 0 || memory.exportable_as != 0;

  const bool pretend = memory.script->profile()["pretendImports"].On();
  if (pretend || memory.imported_as == 0) {
    const auto* named = FindStructure<VkExportMemoryWin32HandleInfoKHR>(
        pretend ? nullptr : info, VK_STRUCTURE_TYPE_EXPORT_MEMORY_WIN32_HANDLE_INFO_KHR);
    const uint64_t size = std::max<uint64_t>(memory.size, 1);
    memory.pages = memory.exportable_as != 0 ? Pages::Shared(size, named) : Pages::Private(size);
    if (!memory.pages) return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (fd != nullptr) CloseFd(fd->fd);
  } else if (fd != nullptr) {
    memory.pages = Pages::Import(memory.size, *fd);
  } else if (win32 != nullptr) {
    memory.pages = Pages::Import(memory.size, *win32);
  } else {
    memory.data = static_cast<std::byte*>(host->pHostPointer);
  }
  if (memory.pages) memory.data = memory.pages->data();
  return memory.data != nullptr ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

// The heap of each physical device that the memory takes room in.
std::vector<std::pair<uint32_t, uint32_t>> HeapsToCharge(const Device& device, uint32_t heap,
                                                         const VkMemoryAllocateFlagsInfo* flags) {
  const bool subset = flags != nullptr && (flags->flags & VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT) &&
                      device.profile()["subsetAllocation"].On() &&
                      (device.profile()["heaps"].At(heap)["flags"].U32() & VK_MEMORY_HEAP_MULTI_INSTANCE_BIT);
  std::vector<std::pair<uint32_t, uint32_t>> heaps;
  for (size_t i = 0; i < device.members.size(); i++) {
    if (!subset || (flags->deviceMask >> i & 1)) heaps.emplace_back(device.members[i]->index, heap);
  }
  return heaps;
}

VkResult AllocateMemory(VkDevice handle, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks*,
                        VkDeviceMemory* out) {
  auto& device = Get<Device>(handle);
  const Setting profile = device.profile();
  device.script->Record("allocations", DescribeAllocateInfo(*info));
  Require(info->memoryTypeIndex < profile["types"]["length"].U32(), "there is no such memory type");
  if (device.allocation_count >= profile["limits"]["maxMemoryAllocationCount"].U32()) return VK_ERROR_TOO_MANY_OBJECTS;
  if (info->allocationSize > profile["limits"]["maxMemoryAllocationSize"].U64()) return VK_ERROR_OUT_OF_DEVICE_MEMORY;

  const Setting type = profile["types"].At(info->memoryTypeIndex);
  const auto* flags = FindStructure<VkMemoryAllocateFlagsInfo>(info, VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO);
  const auto heaps = HeapsToCharge(device, type["heapIndex"].U32(), flags);
  for (const auto& heap : heaps) {
    const uint64_t capacity = profile["heaps"].At(heap.second)["capacity"].U64();
    if (device.script->heap_usage[heap] + info->allocationSize > capacity) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  }

  auto& memory = Create<Memory>(&device);
  memory.size = info->allocationSize;
  memory.type_index = info->memoryTypeIndex;
  memory.properties = type["propertyFlags"].U32();
  memory.flags = flags != nullptr ? flags->flags : 0;
  if (auto* found = FindStructure<VkExportMemoryAllocateInfo>(info, VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO)) {
    memory.exportable_as = found->handleTypes;
  }
  if (auto* found =
          FindStructure<VkMemoryDedicatedAllocateInfo>(info, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO)) {
    memory.dedicated_to = found->image != VK_NULL_HANDLE ? static_cast<void*>(found->image) : found->buffer;
  }
  if (const VkResult result = Back(memory, info); result != VK_SUCCESS) {
    Destroy(memory);
    return result;
  }
  memory.kernel_object = KernelObjectOf(memory);
  memory.charged_heaps = heaps;
  for (const auto& heap : heaps) device.script->heap_usage[heap] += memory.size;
  device.allocation_count++;
  *out = memory.As<VkDeviceMemory>();
  return VK_SUCCESS;
}

void FreeMemory(VkDevice device, VkDeviceMemory handle, const VkAllocationCallbacks*) {
  if (handle == VK_NULL_HANDLE) return;
  auto& memory = Get<Memory>(device, handle);
  Require(memory.in_flight == 0, "the memory is in use by a submission that was not waited for");
  for (const auto& heap : memory.charged_heaps) memory.script->heap_usage[heap] -= memory.size;
  if (memory.mapped_end != 0) memory.script->live["mapping"]--;
  if (memory.kernel_object && memory.script->profile()["sharedMappingEndsAt"].Text() == "free")
    Unmap(*memory.kernel_object);
  Get<Device>(device).allocation_count--;
  Destroy(memory);
}

std::optional<intptr_t> Export(Memory& memory, VkExternalMemoryHandleTypeFlagBits type) {
  Require(memory.exportable_as & type, "the memory was not allocated for export as this handle type");
  const auto handle = memory.pages ? memory.pages->Export(type) : std::nullopt;
  if (!handle) return std::nullopt;
  memory.fetched_as |= type;
  memory.script->Record(
      "exports", Json::Object({{"memory", memory.handle}, {"handleType", type}, {"handle", Json::Number(*handle)}}));
  return handle;
}

VkResult GetMemoryFdKHR(VkDevice device, const VkMemoryGetFdInfoKHR* info, int* out) {
  const auto fd = Export(Get<Memory>(device, info->memory), info->handleType);
  *out = static_cast<int>(fd.value_or(-1));
  return fd ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

VkResult GetMemoryWin32HandleKHR(VkDevice device, const VkMemoryGetWin32HandleInfoKHR* info, HANDLE* out) {
  auto& memory = Get<Memory>(device, info->memory);
  Require((memory.fetched_as & info->handleType & ~kKmtTypes) == 0,
          "an NT handle of this type was already fetched for this memory (00663)");
  const auto handle = Export(memory, info->handleType);
  *out = reinterpret_cast<HANDLE>(handle.value_or(0));  // NOLINT(performance-no-int-to-ptr): handles are opaque
  return handle ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

VkResult ImportableTypes(VkDevice device, uint32_t handle_type, bool valid, uint32_t& bits) {
  const bool accepted = valid || Get<Device>(device).script->profile()["pretendImports"].On();
  bits = accepted ? Get<Device>(device).profile()["handleTypes"].At(handle_type)["memoryTypeBits"].U32() : 0;
  return bits != 0 ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

VkResult GetMemoryFdPropertiesKHR(VkDevice device, VkExternalMemoryHandleTypeFlagBits type, int fd,
                                  VkMemoryFdPropertiesKHR* out) {
  Require(type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT, "an opaque handle has no properties to ask for");
  return ImportableTypes(device, type, IsSharedMemory(fd), out->memoryTypeBits);
}

VkResult GetMemoryWin32HandlePropertiesKHR(VkDevice device, VkExternalMemoryHandleTypeFlagBits type, HANDLE handle,
                                           VkMemoryWin32HandlePropertiesKHR* out) {
  Require(type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT &&
              type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT,
          "an opaque handle has no properties to ask for");
  const bool valid = (type & kKmtTypes) ? handle != nullptr : IsSharedMemory(reinterpret_cast<intptr_t>(handle));
  return ImportableTypes(device, type, valid, out->memoryTypeBits);
}

VkResult GetMemoryHostPointerPropertiesEXT(VkDevice device, VkExternalMemoryHandleTypeFlagBits type,
                                           const void* pointer, VkMemoryHostPointerPropertiesEXT* out) {
  const uint64_t alignment = Get<Device>(device).profile()["limits"]["minImportedHostPointerAlignment"].U64();
  const bool valid = pointer != nullptr && alignment != 0 && reinterpret_cast<uintptr_t>(pointer) % alignment == 0;
  return ImportableTypes(device, type, valid, out->memoryTypeBits);
}

}  // namespace

void AfterFailure(VkDevice device, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks*, VkDeviceMemory*) {
  const auto* fd = FindFdImport(info);
  if (fd != nullptr && Get<Device>(device).script->profile()["failedImportClosesFd"].On()) CloseFd(fd->fd);
}

Commands MemoryCommands() {
  return {
      COMMAND(AllocateMemory),
      COMMAND(FreeMemory),
      COMMAND(GetMemoryFdKHR).Needs(VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME),
      COMMAND(GetMemoryFdPropertiesKHR).Needs(VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME),
      COMMAND(GetMemoryWin32HandleKHR).Needs(VK_KHR_EXTERNAL_MEMORY_WIN32_EXTENSION_NAME),
      COMMAND(GetMemoryWin32HandlePropertiesKHR).Needs(VK_KHR_EXTERNAL_MEMORY_WIN32_EXTENSION_NAME),
      COMMAND(GetMemoryHostPointerPropertiesEXT).Needs(VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME),
  };
}

}  // namespace test_driver
