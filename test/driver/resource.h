#pragma once

#include <vector>

#include "format.h"
#include "memory.h"

namespace test_driver {

struct Binding {
  // The bytes as the device sees them.
  std::byte* Bytes() const;

  VkDeviceMemory memory = VK_NULL_HANDLE;
  uint64_t offset = 0;
};

struct Resource : Object, Binding {
  uint64_t size = 0;
  VkFlags usage = 0;
  bool is_protected = false;
  bool is_transient = false;
  VkExternalMemoryHandleTypeFlags handle_types = 0;
};

struct Buffer : Resource {
  static constexpr const char* kKind = "buffer";
};

// One mip level of one layer of one aspect.
struct Subresource {
  uint32_t plane;  // Its place among the image's aspects.
  VkExtent3D extent;
  VkSubresourceLayout place;
  VkImageLayout layout;
};

struct Image : Resource {
  static constexpr const char* kKind = "image";

  // Places the subresources one after another, and sets `size`.
  void LayOut(const VkImageCreateInfo& info);
  Subresource& At(VkImageAspectFlags aspect, uint32_t level, uint32_t layer);
  std::byte* Start(const Subresource& subresource) const;
  // A row of texel blocks, counted from `origin`.
  std::byte* Row(const Subresource& subresource, VkOffset3D origin, uint32_t row, uint32_t slice) const;
  bool disjoint() const { return !plane_bindings.empty(); }

  VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
  bool linear = false;  // By its tiling or by its modifier.
  uint32_t levels = 0;
  uint32_t layers = 0;
  std::vector<Aspect> aspects;
  std::vector<Subresource> subresources;

  uint64_t modifier = 0;
  std::vector<VkSubresourceLayout> memory_planes;
  std::vector<Binding> plane_bindings;
};

constexpr uint64_t AlignUp(uint64_t value, uint64_t alignment) {
  return (value + alignment - 1) / alignment * alignment;
}

constexpr uint32_t Blocks(uint32_t texels, uint32_t per_block) { return (texels + per_block - 1) / per_block; }

}  // namespace test_driver
