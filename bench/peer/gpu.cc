#include "gpu.h"

#include <dlfcn.h>

#include <vector>

#define INSTANCE_COMMAND(name) reinterpret_cast<PFN_##name>(gpu.vkGetInstanceProcAddr(gpu.instance, #name))
#define DEVICE_COMMAND(name) reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device, #name))

namespace {

void CreateInstance(Gpu& gpu, bool validation_layer) {
  const char* layer = "VK_LAYER_KHRONOS_validation";
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pApplicationInfo = &application,
                                  .enabledLayerCount = validation_layer ? 1U : 0U,
                                  .ppEnabledLayerNames = &layer};
  Check(INSTANCE_COMMAND(vkCreateInstance)(&info, nullptr, &gpu.instance), "vkCreateInstance");
}

std::string UuidOf(const Gpu& gpu, VkPhysicalDevice physical) {
  VkPhysicalDeviceIDProperties ids{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &ids};
  INSTANCE_COMMAND(vkGetPhysicalDeviceProperties2)(physical, &properties);
  std::string digits;
  for (const uint8_t byte : ids.deviceUUID) digits += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
  return digits;
}

VkPhysicalDevice FindPhysical(const Gpu& gpu, const std::string& uuid) {
  const auto enumerate = INSTANCE_COMMAND(vkEnumeratePhysicalDevices);
  uint32_t count = 0;
  Check(enumerate(gpu.instance, &count, nullptr), "vkEnumeratePhysicalDevices");
  std::vector<VkPhysicalDevice> all(count);
  Check(enumerate(gpu.instance, &count, all.data()), "vkEnumeratePhysicalDevices");
  for (VkPhysicalDevice physical : all) {
    if (UuidOf(gpu, physical) == uuid) return physical;
  }
  throw std::runtime_error("No device has the UUID " + uuid);
}

void CreateDevice(Gpu& gpu) {
  const char* extension = VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME;
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .enabledExtensionCount = 1,
                                .ppEnabledExtensionNames = &extension};
  Check(INSTANCE_COMMAND(vkCreateDevice)(gpu.physical, &info, nullptr, &gpu.device), "vkCreateDevice");
  gpu.vkGetDeviceProcAddr = INSTANCE_COMMAND(vkGetDeviceProcAddr);
}

}  // namespace

Gpu::Gpu(const std::string& uuid, uint32_t memory_type, bool validation_layer) : memory_type(memory_type) {
  void* loader = dlopen("libvulkan.so.1", RTLD_NOW);
  if (loader == nullptr) throw std::runtime_error(dlerror());
  vkGetInstanceProcAddr = reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(loader, "vkGetInstanceProcAddr"));
  CreateInstance(*this, validation_layer);
  physical = FindPhysical(*this, uuid);
  CreateDevice(*this);
  vkAllocateMemory = DEVICE_COMMAND(vkAllocateMemory);
  vkFreeMemory = DEVICE_COMMAND(vkFreeMemory);
  vkMapMemory = DEVICE_COMMAND(vkMapMemory);
  vkGetMemoryFdKHR = DEVICE_COMMAND(vkGetMemoryFdKHR);
}
