// Breaks the rule of Vulkan that its argument names, so that tests can see the driver object.
#include <functional>
#include <map>
#include <string>

#include "vulkan_all.h"

extern "C" PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name);

#define VK(name) reinterpret_cast<PFN_vk##name>(vk_icdGetInstanceProcAddr(nullptr, "vk" #name))

namespace {

constexpr VkDeviceSize kSize = 4096;
constexpr uint32_t kNonCoherent = 2;

struct Scene {
  Scene() {
    VkInstance instance = nullptr;
    const VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
    VK(CreateInstance)(&instance_info, nullptr, &instance);
    VkPhysicalDevice physical = nullptr;
    uint32_t one = 1;
    VK(EnumeratePhysicalDevices)(instance, &one, &physical);
    const VkDeviceQueueCreateInfo queue_info{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1};
    const VkDeviceCreateInfo device_info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queue_info};
    VK(CreateDevice)(physical, &device_info, nullptr, &device);
  }

  void Allocate(const void* chain = nullptr) {
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, kSize, kNonCoherent};
    VK(AllocateMemory)(device, &info, nullptr, &memory);
  }

  void Map() const {
    void* data = nullptr;
    VK(MapMemory)(device, memory, 0, VK_WHOLE_SIZE, 0, &data);
  }

  void Flush(VkDeviceSize size) const {
    const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, memory, 0, size};
    VK(FlushMappedMemoryRanges)(device, 1, &range);
  }

  void Free() const { VK(FreeMemory)(device, memory, nullptr); }

  // Submits a copy within the memory.
  void Submit() const {
    VkBuffer buffer = nullptr;
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    const VkBufferCreateInfo buffer_info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, kSize, usage};
    VK(CreateBuffer)(device, &buffer_info, nullptr, &buffer);
    VK(BindBufferMemory)(device, buffer, memory, 0);
    VkCommandBufferAllocateInfo commands_info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, nullptr, {}, 1};
    const VkCommandPoolCreateInfo pool_info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
    VK(CreateCommandPool)(device, &pool_info, nullptr, &commands_info.commandPool);
    VkCommandBuffer commands = nullptr;
    VK(AllocateCommandBuffers)(device, &commands_info, &commands);
    const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VK(BeginCommandBuffer)(commands, &begin);
    const VkBufferCopy region{0, kSize / 2, kSize / 2};
    VK(CmdCopyBuffer)(commands, buffer, buffer, 1, &region);
    VK(EndCommandBuffer)(commands);
    VkQueue queue = nullptr;
    VK(GetDeviceQueue)(device, 0, 0, &queue);
    const VkSubmitInfo batch{VK_STRUCTURE_TYPE_SUBMIT_INFO, nullptr, 0, nullptr, nullptr, 1, &commands};
    VK(QueueSubmit)(queue, 1, &batch, nullptr);
  }

  VkDevice device = nullptr;
  VkDeviceMemory memory = nullptr;
};

// Each does the lawful thing, or with `offend` its nearest unlawful twin.
void FetchTwice(Scene& scene, bool offend) {
  const auto type =
      offend ? VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_BIT : VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
  const VkExportMemoryAllocateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr,
                                              static_cast<VkFlags>(type)};
  scene.Allocate(&exportable);
  const VkMemoryGetWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_MEMORY_GET_WIN32_HANDLE_INFO_KHR, nullptr, scene.memory,
                                           type};
  HANDLE handle = nullptr;
  for (int i = 0; i < 2; i++) VK(GetMemoryWin32HandleKHR)(scene.device, &info, &handle);
}

void DestroyParent(Scene& scene, bool offend) {
  scene.Allocate();
  if (!offend) scene.Free();
  VK(DestroyDevice)(scene.device, nullptr);
}

void FreeTwice(Scene& scene, bool offend) {
  scene.Allocate();
  scene.Free();
  if (offend) scene.Free();
}

void FreeInFlight(Scene& scene, bool offend) {
  scene.Allocate();
  scene.Submit();
  if (!offend) VK(DeviceWaitIdle)(scene.device);
  scene.Free();
}

void FlushUnaligned(Scene& scene, bool offend) {
  scene.Allocate();
  scene.Map();
  scene.Flush(offend ? 63 : 64);
}

void MapTwice(Scene& scene, bool offend) {
  scene.Allocate();
  scene.Map();
  if (!offend) VK(UnmapMemory)(scene.device, scene.memory);
  scene.Map();
}

}  // namespace

int main(int argc, char** argv) try {
  const std::map<std::string, std::function<void(Scene&, bool)>> acts{
      {"fetch-twice", FetchTwice},      {"destroy-parent", DestroyParent},   {"free-twice", FreeTwice},
      {"free-in-flight", FreeInFlight}, {"flush-unaligned", FlushUnaligned}, {"map-twice", MapTwice},
  };
  if (argc != 3) return 2;
  Scene scene;
  acts.at(argv[1])(scene, std::string(argv[2]) == "offend");
  return 0;
} catch (const std::exception&) {
  return 2;
}
