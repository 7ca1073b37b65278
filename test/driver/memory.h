#pragma once

#include <memory>
#include <vector>

#include "object.h"
#include "pages.h"

namespace test_driver {

struct KernelObject;

struct Memory : Object {
  static constexpr const char* kKind = "memory";

  uint64_t size = 0;
  uint32_t type_index = 0;
  VkMemoryPropertyFlags properties = 0;
  VkMemoryAllocateFlags flags = 0;
  const void* dedicated_to = nullptr;
  std::vector<std::pair<uint32_t, uint32_t>> charged_heaps;

  VkExternalMemoryHandleTypeFlags exportable_as = 0;
  VkExternalMemoryHandleTypeFlags imported_as = 0;
  VkExternalMemoryHandleTypeFlags fetched_as = 0;

  std::unique_ptr<Pages> pages;  // Null for a host pointer.
  std::byte* data = nullptr;     // What the device and other processes see.
  bool written = false;          // False while `data` is known to be all zeros.

  // What the host sees of non-coherent memory: a copy made at mapping. Only a flush or an invalidation moves bytes
  // between the two, and whole atoms at that.
  std::unique_ptr<Pages> host_cache;
  std::shared_ptr<KernelObject> kernel_object;  // If set, it makes the mapping.
  uint64_t mapped_begin = 0;
  uint64_t mapped_end = 0;  // 0 when unmapped.
};

}  // namespace test_driver
