#pragma once

#include <memory>
#include <vector>

#include "vulkan/memory.h"

namespace vkmem {

// A VkBuffer or a VkImage.
class Resource {
 public:
  struct Requirements {
    VkMemoryRequirements memory;
    bool prefers_dedicated;
    bool requires_dedicated;
  };

  Resource(Device& device, VkBufferCreateInfo info, VkExternalMemoryHandleTypeFlags handle_types);
  Resource(Device& device, VkImageCreateInfo info, VkExternalMemoryHandleTypeFlags handle_types);
  Resource(const Resource&) = delete;
  Resource& operator=(const Resource&) = delete;
  ~Resource();

  [[nodiscard]] Device& device() const { return device_; }
  // One of these two is null.
  [[nodiscard]] VkBuffer buffer() const { return buffer_; }
  [[nodiscard]] VkImage image() const { return image_; }

  // Only a disjoint image has requirements for each memory plane.
  [[nodiscard]] Requirements GetRequirements(uint32_t plane = 0) const;
  void Bind(const Memory& memory, uint64_t offset);
  // Binds each memory plane of a disjoint image to the start of its memory.
  void BindPlanes(const std::vector<std::shared_ptr<Memory>>& memories);

 private:
  Device& device_;
  VkBuffer buffer_ = nullptr;
  VkImage image_ = nullptr;
  bool disjoint_ = false;
};

}  // namespace vkmem
