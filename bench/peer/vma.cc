// VMA with its locking off. Its implementation is in this file, so the compiler may inline it into the loops.
#define VMA_IMPLEMENTATION
#define VMA_STATIC_VULKAN_FUNCTIONS 0
#define VMA_DYNAMIC_VULKAN_FUNCTIONS 1
#include <vk_mem_alloc.h>

#include <vector>

#include "work.h"

namespace {

VkDeviceSize FixedAlignment(uint32_t /*size*/) { return 256; }
VkDeviceSize MixedAlignment(uint32_t size) { return 16 << (2 * (size % 5)); }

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

template <auto kAlignmentOf = FixedAlignment>
struct Slots {
  void operator()(Step step) {
    if (step.slot >= live.size()) live.resize(step.slot + 1);
    vmaFreeMemory(allocator, live[step.slot]);
    const VkMemoryRequirements requirements{step.size, kAlignmentOf(step.size), memory_type_bits};
    Check(vmaAllocateMemory(allocator, &requirements, &placement, &live[step.slot], nullptr), "vmaAllocateMemory");
  }

  VmaAllocator allocator;
  uint32_t memory_type_bits;
  VmaAllocationCreateInfo placement{};
  std::vector<VmaAllocation> live;
};

struct Buffer {
  VkBuffer handle = nullptr;
  VmaAllocation allocation = nullptr;
};

// With the usage that vkmem's allocator gives a storage buffer.
Buffer CreateBuffer(VmaAllocator allocator, const VmaAllocationCreateInfo& placement, VkDeviceSize size) {
  const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                .size = size,
                                .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                                         VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  Buffer buffer;
  Check(vmaCreateBuffer(allocator, &info, &placement, &buffer.handle, &buffer.allocation, nullptr), "vmaCreateBuffer");
  return buffer;
}

}  // namespace

Work VmaPoolChurn(const Gpu& gpu) {
  VmaAllocator allocator = NewAllocator(gpu);
  return Timed(Slots<>{allocator, 1U << gpu.memory_type, InNewPool(gpu, allocator)});
}

Work VmaDefaultChurn(const Gpu& gpu) {
  return Timed(Slots<MixedAlignment>{NewAllocator(gpu), ~0U, {.preferredFlags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT}});
}

Work VmaBufferChurn(const Gpu& gpu) {
  return Timed([allocator = NewAllocator(gpu), live = std::vector<Buffer>()](Step step) mutable {
    if (step.slot >= live.size()) live.resize(step.slot + 1);
    Buffer& buffer = live[step.slot];
    vmaDestroyBuffer(allocator, buffer.handle, buffer.allocation);
    buffer = CreateBuffer(allocator, {.usage = VMA_MEMORY_USAGE_AUTO}, step.size);
  });
}

Work VmaPooledBuffer(const Gpu& gpu) {
  VmaAllocator allocator = NewAllocator(gpu);
  return Timed([allocator, placement = InNewPool(gpu, allocator)](Step step) {
    const Buffer buffer = CreateBuffer(allocator, placement, step.size);
    vmaDestroyBuffer(allocator, buffer.handle, buffer.allocation);
  });
}

// The bytes of all blocks once a new allocator has played the batch.
Work VmaBytesHeld(const Gpu& gpu) {
  return [&gpu](std::span<const Step> steps) {
    Slots<> slots{NewAllocator(gpu), 1U << gpu.memory_type};
    for (const Step step : steps) slots(step);
    VmaTotalStatistics statistics{};
    vmaCalculateStatistics(slots.allocator, &statistics);
    vmaFreeMemoryPages(slots.allocator, slots.live.size(), slots.live.data());
    vmaDestroyAllocator(slots.allocator);
    return static_cast<double>(statistics.total.statistics.blockBytes);
  };
}
