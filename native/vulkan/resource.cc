#include "vulkan/resource.h"

#include "vulkan/structures.h"

namespace vkmem {
namespace {

VkImageAspectFlagBits MemoryPlane(size_t index) {
  constexpr uint32_t kFirst = 0x80;  // VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT
  return static_cast<VkImageAspectFlagBits>(kFirst << index);
}

}  // namespace

Resource::Resource(Device& device, VkBufferCreateInfo info, VkExternalMemoryHandleTypeFlags handle_types)
    : device_(device) {
  const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                  handle_types};
  if (handle_types != 0) info.pNext = &external;
  Check(device.vkCreateBuffer(device.handle, &info, nullptr, &buffer_), "vkCreateBuffer");
}

Resource::Resource(Device& device, VkImageCreateInfo info, VkExternalMemoryHandleTypeFlags handle_types)
    : device_(device), disjoint_((info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0) {
  const VkExternalMemoryImageCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, info.pNext,
                                                 handle_types};
  if (handle_types != 0) info.pNext = &external;
  Check(device.vkCreateImage(device.handle, &info, nullptr, &image_), "vkCreateImage");
}

Resource::~Resource() {
  if (buffer_ != nullptr) {
    device_.vkDestroyBuffer(device_.handle, buffer_, nullptr);
  } else {
    device_.vkDestroyImage(device_.handle, image_, nullptr);
  }
}

Resource::Requirements Resource::GetRequirements(uint32_t plane) const {
  auto dedicated = Blank<VkMemoryDedicatedRequirements>(VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS);
  auto result = Blank<VkMemoryRequirements2>(VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2);
  result.pNext = &dedicated;
  if (buffer_ != nullptr) {
    const VkBufferMemoryRequirementsInfo2 info{VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2, nullptr, buffer_};
    device_.vkGetBufferMemoryRequirements2(device_.handle, &info, &result);
  } else {
    const VkImagePlaneMemoryRequirementsInfo part{VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, nullptr,
                                                  MemoryPlane(plane)};
    const VkImageMemoryRequirementsInfo2 info{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                              disjoint_ ? &part : nullptr, image_};
    device_.vkGetImageMemoryRequirements2(device_.handle, &info, &result);
  }
  return {result.memoryRequirements, dedicated.prefersDedicatedAllocation != VK_FALSE,
          dedicated.requiresDedicatedAllocation != VK_FALSE};
}

void Resource::Bind(const Memory& memory, uint64_t offset) {
  if (buffer_ != nullptr) {
    Check(device_.vkBindBufferMemory(device_.handle, buffer_, memory.handle(), offset), "vkBindBufferMemory");
  } else {
    Check(device_.vkBindImageMemory(device_.handle, image_, memory.handle(), offset), "vkBindImageMemory");
  }
}

void Resource::BindPlanes(const std::vector<std::shared_ptr<Memory>>& memories) {
  std::vector<VkBindImagePlaneMemoryInfo> planes(memories.size());
  std::vector<VkBindImageMemoryInfo> binds(memories.size());
  for (size_t i = 0; i < memories.size(); ++i) {
    planes[i] = {VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO, nullptr, MemoryPlane(i)};
    binds[i] = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, &planes[i], image_, memories[i]->handle(), 0};
  }
  Check(device_.vkBindImageMemory2(device_.handle, static_cast<uint32_t>(binds.size()), binds.data()),
        "vkBindImageMemory2");
}

}  // namespace vkmem
