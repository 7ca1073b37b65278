#pragma once

#include <vulkan/vulkan.h>

#include <stdexcept>
#include <string>

inline void Check(VkResult result, const char* call) {
  if (result != VK_SUCCESS) throw std::runtime_error(call + (" gave VkResult " + std::to_string(result)));
}

// A device that lives as long as the program. Its commands skip the loader's dispatch, as vkmem's do.
struct Gpu {
  Gpu(const std::string& uuid, uint32_t memory_type, bool validation_layer);

  uint32_t memory_type;
  VkInstance instance = nullptr;
  VkPhysicalDevice physical = nullptr;
  VkDevice device = nullptr;

  PFN_vkGetInstanceProcAddr vkGetInstanceProcAddr;
  PFN_vkGetDeviceProcAddr vkGetDeviceProcAddr;
  PFN_vkAllocateMemory vkAllocateMemory;
  PFN_vkFreeMemory vkFreeMemory;
  PFN_vkMapMemory vkMapMemory;
  PFN_vkGetMemoryFdKHR vkGetMemoryFdKHR;
};
