#pragma once

#include <vector>

#include "memory.h"

namespace test_driver {

struct Resource : Object {
  // The resource's bytes as the device sees them.
  std::byte* Bytes() const;

  uint64_t size = 0;
  VkFlags usage = 0;
  bool is_protected = false;
  bool is_transient = false;
  VkExternalMemoryHandleTypeFlags handle_types = 0;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  uint64_t offset = 0;
};

struct Buffer : Resource {
  static constexpr const char* kKind = "buffer";
};

// One mip level of one layer.
struct Subresource {
  VkExtent3D extent;
  VkSubresourceLayout place;
  VkImageLayout layout;
};

struct Image : Resource {
  static constexpr const char* kKind = "image";

  // Places the subresources one after another, and sets `size`.
  void LayOut(const VkImageCreateInfo& info);
  Subresource& At(uint32_t level, uint32_t layer);
  std::byte* Texel(const Subresource& subresource, uint32_t x, uint32_t y, uint32_t z) const;

  bool linear = false;
  uint32_t texel_size = 0;
  uint32_t levels = 0;
  uint32_t layers = 0;
  std::vector<Subresource> subresources;
};

constexpr uint64_t AlignUp(uint64_t value, uint64_t alignment) {
  return (value + alignment - 1) / alignment * alignment;
}

}  // namespace test_driver
