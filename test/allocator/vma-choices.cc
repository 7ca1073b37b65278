// Asks the real VMA which memory type it picks, on a device that exists only as numbers.
//
// Input:  integrated heapCount {size flags}... typeCount {heapIndex flags}...
//         then, for each question: bufferUsage hostAccess prefer memoryTypeBits
// Output: a type index for each question, or -1.
#define VMA_IMPLEMENTATION
#define VMA_STATIC_VULKAN_FUNCTIONS 0
#define VMA_DYNAMIC_VULKAN_FUNCTIONS 0
#define VMA_VULKAN_VERSION 1000000
#include <vk_mem_alloc.h>

#include <iostream>

namespace {

bool integrated;
VkPhysicalDeviceMemoryProperties memory;
uint32_t memory_type_bits;

void ReadDevice() {
  std::cin >> integrated >> memory.memoryHeapCount;
  for (uint32_t i = 0; i < memory.memoryHeapCount; i++) {
    std::cin >> memory.memoryHeaps[i].size >> memory.memoryHeaps[i].flags;
  }
  std::cin >> memory.memoryTypeCount;
  for (uint32_t i = 0; i < memory.memoryTypeCount; i++) {
    std::cin >> memory.memoryTypes[i].heapIndex >> memory.memoryTypes[i].propertyFlags;
  }
}

VmaAllocator MakeAllocator() {
  VmaVulkanFunctions functions{};
  functions.vkGetPhysicalDeviceProperties = [](VkPhysicalDevice, VkPhysicalDeviceProperties* out) {
    *out = {};
    out->deviceType = integrated ? VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU : VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
  };
  functions.vkGetPhysicalDeviceMemoryProperties = [](auto, VkPhysicalDeviceMemoryProperties* out) { *out = memory; };
  functions.vkCreateBuffer = [](auto, auto, auto, auto) { return VK_SUCCESS; };
  functions.vkDestroyBuffer = [](auto, auto, auto) {};
  functions.vkGetBufferMemoryRequirements = [](auto, auto, VkMemoryRequirements* out) {
    *out = {256, 256, memory_type_bits};
  };
  VmaAllocatorCreateInfo info{};
  info.pVulkanFunctions = &functions;
  VmaAllocator allocator;
  vmaCreateAllocator(&info, &allocator);
  return allocator;
}

}  // namespace

int main() {
  constexpr VmaAllocationCreateFlags kHostAccess[] = {0, VMA_ALLOCATION_CREATE_HOST_ACCESS_SEQUENTIAL_WRITE_BIT,
                                                      VMA_ALLOCATION_CREATE_HOST_ACCESS_RANDOM_BIT};
  constexpr VmaMemoryUsage kPrefer[] = {VMA_MEMORY_USAGE_AUTO, VMA_MEMORY_USAGE_AUTO_PREFER_DEVICE,
                                        VMA_MEMORY_USAGE_AUTO_PREFER_HOST};
  ReadDevice();
  VmaAllocator allocator = MakeAllocator();
  VkBufferCreateInfo buffer{};
  for (int access, prefer; std::cin >> buffer.usage >> access >> prefer >> memory_type_bits;) {
    VmaAllocationCreateInfo info{};
    info.flags = kHostAccess[access];
    info.usage = kPrefer[prefer];
    uint32_t index;
    const bool found = vmaFindMemoryTypeIndexForBufferInfo(allocator, &buffer, &info, &index) == VK_SUCCESS;
    std::cout << (found ? static_cast<int>(index) : -1) << '\n';
  }
  vmaDestroyAllocator(allocator);
}
