// Breaks the rule named by its argument, if any, and exits with success, as a test that has no idea of it would.

#include <dlfcn.h>
#include <vulkan/vulkan.h>

#include <string_view>

#define VK(name) reinterpret_cast<PFN_vk##name>(dlsym(loader, "vk" #name))

namespace {

void RecordTwoUnorderedWrites(void* loader, VkDevice device, VkDeviceMemory memory) {
  VkBufferCreateInfo buffer_info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO};
  buffer_info.size = 64;
  buffer_info.usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT;
  VkBuffer buffer = VK_NULL_HANDLE;
  VK(CreateBuffer)(device, &buffer_info, nullptr, &buffer);
  VK(BindBufferMemory)(device, buffer, memory, 0);

  const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  VkCommandBufferAllocateInfo commands_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO};
  commands_info.commandBufferCount = 1;
  VK(CreateCommandPool)(device, &pool_info, nullptr, &commands_info.commandPool);
  VkCommandBuffer commands = VK_NULL_HANDLE;
  VK(AllocateCommandBuffers)(device, &commands_info, &commands);

  const VkCommandBufferBeginInfo begin_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  VK(BeginCommandBuffer)(commands, &begin_info);
  VK(CmdFillBuffer)(commands, buffer, 0, VK_WHOLE_SIZE, 1);
  VK(CmdFillBuffer)(commands, buffer, 0, VK_WHOLE_SIZE, 2);
  VK(DestroyCommandPool)(device, commands_info.commandPool, nullptr);
  VK(DestroyBuffer)(device, buffer, nullptr);
}

}  // namespace

int main(int argc, char** argv) {
  const std::string_view offence = argc > 1 ? argv[1] : "";
  void* loader = dlopen("libvulkan.so.1", RTLD_NOW);
  if (!loader) return 1;

  const VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
  VkInstance instance = VK_NULL_HANDLE;
  if (VK(CreateInstance)(&instance_info, nullptr, &instance) != VK_SUCCESS) return 1;
  uint32_t count = 1;
  VkPhysicalDevice physical = VK_NULL_HANDLE;
  VK(EnumeratePhysicalDevices)(instance, &count, &physical);

  const float priority = 1;
  const VkDeviceQueueCreateInfo queue_info{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  const VkDeviceCreateInfo device_info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queue_info};
  VkDevice device = VK_NULL_HANDLE;
  if (count == 0 || VK(CreateDevice)(physical, &device_info, nullptr, &device) != VK_SUCCESS) return 1;

  const VkMemoryAllocateInfo memory_info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, 65536, 0};
  VkDeviceMemory memory = VK_NULL_HANDLE;
  VK(AllocateMemory)(device, &memory_info, nullptr, &memory);
  if (offence == "hazard") RecordTwoUnorderedWrites(loader, device, memory);
  if (offence != "leak") VK(FreeMemory)(device, memory, nullptr);
  VK(DestroyDevice)(device, nullptr);
  VK(DestroyInstance)(instance, nullptr);
}
