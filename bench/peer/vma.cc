// VMA with its locking off. Its implementation is in this file, so the compiler may inline it into the loops.
#define VMA_IMPLEMENTATION
#define VMA_STATIC_VULKAN_FUNCTIONS 0
#define VMA_DYNAMIC_VULKAN_FUNCTIONS 1
#include <vk_mem_alloc.h>

#include <vector>

#include "work.h"

namespace {

constexpr VkDeviceSize kAlignment = 256;

VmaAllocator NewAllocator(const Gpu& gpu) {
  const VmaVulkanFunctions functions{gpu.vkGetInstanceProcAddr, gpu.vkGetDeviceProcAddr};
  const VmaAllocatorCreateInfo info{.flags = VMA_ALLOCATOR_CREATE_EXTERNALLY_SYNCHRONIZED_BIT,
                                    .physicalDevice = gpu.physical,
                                    .device = gpu.device,
                                    .pVulkanFunctions = &functions,
                                    .instance = gpu.instance,
                                    .vulkanApiVersion = VK_API_VERSION_1_1};
  VmaAllocator allocator = nullptr;
  Check(vmaCreateAllocator(&info, &allocator), "vmaCreateAllocator");
  return allocator;
}

VmaAllocationCreateInfo InNewPool(const Gpu& gpu, VmaAllocator allocator) {
  const VmaPoolCreateInfo info{.memoryTypeIndex = gpu.memory_type};
  VmaAllocationCreateInfo placement{};
  Check(vmaCreatePool(allocator, &info, &placement.pool), "vmaCreatePool");
  return placement;
}

struct Slots {
  void operator()(Step step) {
    if (step.slot >= live.size()) live.resize(step.slot + 1);
    vmaFreeMemory(allocator, live[step.slot]);
    const VkMemoryRequirements requirements{step.size, kAlignment, memory_type_bits};
    Check(vmaAllocateMemory(allocator, &requirements, &placement, &live[step.slot], nullptr), "vmaAllocateMemory");
  }

  VmaAllocator allocator;
  uint32_t memory_type_bits;
  VmaAllocationCreateInfo placement{};
  std::vector<VmaAllocation> live;
};

}  // namespace

Work VmaPoolChurn(const Gpu& gpu) {
  VmaAllocator allocator = NewAllocator(gpu);
  return Timed(Slots{allocator, 1U << gpu.memory_type, InNewPool(gpu, allocator)});
}

Work VmaPooledBuffer(const Gpu& gpu) {
  VmaAllocator allocator = NewAllocator(gpu);
  return Timed([allocator, placement = InNewPool(gpu, allocator)](Step step) {
    const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                  .size = step.size,
                                  .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                                           VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkBuffer buffer = nullptr;
    VmaAllocation allocation = nullptr;
    Check(vmaCreateBuffer(allocator, &info, &placement, &buffer, &allocation, nullptr), "vmaCreateBuffer");
    vmaDestroyBuffer(allocator, buffer, allocation);
  });
}

// The bytes of all blocks once a new allocator has played the batch.
Work VmaBytesHeld(const Gpu& gpu) {
  return [&gpu](std::span<const Step> steps) {
    Slots slots{NewAllocator(gpu), 1U << gpu.memory_type};
    for (const Step step : steps) slots(step);
    VmaTotalStatistics statistics{};
    vmaCalculateStatistics(slots.allocator, &statistics);
    vmaFreeMemoryPages(slots.allocator, slots.live.size(), slots.live.data());
    vmaDestroyAllocator(slots.allocator);
    return static_cast<double>(statistics.total.statistics.blockBytes);
  };
}
