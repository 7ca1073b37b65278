// The Vulkan set-up that the C examples have in common. Nothing here knows of vkmem.
#pragma once

#include <vulkan/vulkan.h>

#include "descriptor.h"

#define CHECK(call)                                                   \
  do {                                                                \
    const VkResult result = (call);                                   \
    if (result != VK_SUCCESS) FAIL("%s gave %d", #call, (int)result); \
  } while (0)

typedef struct {
  VkInstance instance;
  VkPhysicalDevice physical;
  VkPhysicalDeviceIDProperties ids;
  VkDevice device;
  VkQueue queue;
  uint32_t family;
  VkCommandPool pool;
  // If there are these, the commands wait for the first and signal the second.
  VkSemaphore wait;
  VkSemaphore signal;
} Gpu;

// Opens the device that `descriptor` came from, or the first one if that is NULL.
static inline Gpu open_gpu(const char* descriptor, bool with_semaphores) {
  Gpu gpu = {.ids.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
  const VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_1};
  const VkInstanceCreateInfo instance = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  CHECK(vkCreateInstance(&instance, NULL, &gpu.instance));

  VkPhysicalDevice all[32];
  uint32_t count = 32;
  CHECK(vkEnumeratePhysicalDevices(gpu.instance, &count, all));
  for (uint32_t i = 0; i < count && gpu.physical == NULL; i++) {
    VkPhysicalDeviceProperties2 properties = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &gpu.ids};
    vkGetPhysicalDeviceProperties2(all[i], &properties);
    if (descriptor == NULL || is_from(descriptor, gpu.ids.deviceUUID, gpu.ids.driverUUID)) gpu.physical = all[i];
  }
  if (gpu.physical == NULL) FAIL("No Vulkan device has the descriptor's deviceUUID and driverUUID");

  VkQueueFamilyProperties families[32];
  count = 32;
  vkGetPhysicalDeviceQueueFamilyProperties(gpu.physical, &count, families);
  while (gpu.family + 1 < count && !(families[gpu.family].queueFlags & VK_QUEUE_COMPUTE_BIT)) gpu.family++;

  const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueFamilyIndex = gpu.family,
                                         .queueCount = 1, .pQueuePriorities = &(float){1}};
  const char* extensions[] = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME, VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME};
  const VkDeviceCreateInfo device = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                                     .pQueueCreateInfos = &queue, .enabledExtensionCount = with_semaphores ? 2 : 1,
                                     .ppEnabledExtensionNames = extensions};
  CHECK(vkCreateDevice(gpu.physical, &device, NULL, &gpu.device));
  vkGetDeviceQueue(gpu.device, gpu.family, 0, &gpu.queue);
  return gpu;
}

static inline void close_gpu(const Gpu* gpu) {
  vkDestroyDevice(gpu->device, NULL);
  vkDestroyInstance(gpu->instance, NULL);
}

static inline VkCommandBuffer begin_commands(Gpu* gpu) {
  const VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, .queueFamilyIndex = gpu->family};
  CHECK(vkCreateCommandPool(gpu->device, &pool, NULL, &gpu->pool));
  const VkCommandBufferAllocateInfo one = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = gpu->pool,
                                           .commandBufferCount = 1};
  VkCommandBuffer commands;
  CHECK(vkAllocateCommandBuffers(gpu->device, &one, &commands));
  CHECK(vkBeginCommandBuffer(commands,
                             &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
  return commands;
}

// Submits the commands, and returns once the host and other processes can see what they wrote.
static inline void finish_commands(const Gpu* gpu, VkCommandBuffer commands) {
  const VkMemoryBarrier to_host = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                   .dstAccessMask = VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0,
                       NULL, 0, NULL);
  CHECK(vkEndCommandBuffer(commands));
  const VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO,
                               .waitSemaphoreCount = gpu->wait != VK_NULL_HANDLE,
                               .pWaitSemaphores = &gpu->wait,
                               .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT},
                               .commandBufferCount = 1,
                               .pCommandBuffers = &commands,
                               .signalSemaphoreCount = gpu->signal != VK_NULL_HANDLE,
                               .pSignalSemaphores = &gpu->signal};
  CHECK(vkQueueSubmit(gpu->queue, 1, &submit, VK_NULL_HANDLE));
  if (gpu->signal != VK_NULL_HANDLE) {
    puts("submitted");  // From now on another process may wait for the signal.
    fflush(stdout);
  }
  CHECK(vkQueueWaitIdle(gpu->queue));
  vkDestroyCommandPool(gpu->device, gpu->pool, NULL);
}

// Passes a buffer from one queue family to another. Between uses a shared one belongs to VK_QUEUE_FAMILY_EXTERNAL.
static inline void hand_over(VkCommandBuffer commands, VkBuffer buffer, uint32_t from, uint32_t to) {
  const VkAccessFlags any = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
  const VkBufferMemoryBarrier barrier = {
      VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, NULL, any, any, from, to, buffer, 0, VK_WHOLE_SIZE};
  const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  vkCmdPipelineBarrier(commands, all, all, 0, 0, NULL, 1, &barrier, 0, NULL);
}
