// The work that needs only the driver and the C library.
#include <unistd.h>

#include <cstring>
#include <vector>

#include "work.h"

namespace {

constexpr auto kOpaqueFd = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;

VkDeviceMemory Allocate(const Gpu& gpu, VkDeviceSize size, const void* chain) {
  const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, size, gpu.memory_type};
  VkDeviceMemory memory = nullptr;
  Check(gpu.vkAllocateMemory(gpu.device, &info, nullptr, &memory), "vkAllocateMemory");
  return memory;
}

VkDeviceMemory AllocateExportable(const Gpu& gpu, VkDeviceSize size) {
  const VkExportMemoryAllocateInfo chain{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, kOpaqueFd};
  return Allocate(gpu, size, &chain);
}

int Export(const Gpu& gpu, VkDeviceMemory memory) {
  const VkMemoryGetFdInfoKHR info{VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, memory, kOpaqueFd};
  int fd = -1;
  Check(gpu.vkGetMemoryFdKHR(gpu.device, &info, &fd), "vkGetMemoryFdKHR");
  return fd;
}

VkDeviceMemory Import(const Gpu& gpu, VkDeviceMemory memory, VkDeviceSize size) {
  const VkImportMemoryFdInfoKHR chain{VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, kOpaqueFd,
                                      Export(gpu, memory)};
  return Allocate(gpu, size, &chain);
}

void* Map(const Gpu& gpu, VkDeviceMemory memory) {
  void* mapped = nullptr;
  Check(gpu.vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &mapped), "vkMapMemory");
  return mapped;
}

// Copies between an array and mapped memory, both of which are made and touched before the batch is timed.
Work Copy(const Gpu& gpu, bool inward) {
  return [&gpu, inward](std::span<const Step> steps) {
    const size_t size = steps.front().size;
    VkDeviceMemory memory = Allocate(gpu, size, nullptr);
    void* mapped = Map(gpu, memory);
    std::vector<uint8_t> host(size, 1);
    std::memcpy(mapped, host.data(), size);
    const double time = Timed(
        [&](Step /*step*/) { std::memcpy(inward ? mapped : host.data(), inward ? host.data() : mapped, size); })(steps);
    gpu.vkFreeMemory(gpu.device, memory, nullptr);
    return time;
  };
}

}  // namespace

Work AllocateAndFree(const Gpu& gpu) {
  return Timed([&gpu](Step step) {
    const VkMemoryAllocateFlagsInfo chain{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                          VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT, 1};
    gpu.vkFreeMemory(gpu.device, Allocate(gpu, step.size, &chain), nullptr);
  });
}

Work ExportAndImport(const Gpu& gpu) {
  return Timed([&gpu](Step step) {
    VkDeviceMemory memory = AllocateExportable(gpu, step.size);
    gpu.vkFreeMemory(gpu.device, Import(gpu, memory, step.size), nullptr);
    gpu.vkFreeMemory(gpu.device, memory, nullptr);
  });
}

Work DupAndClose(const Gpu& gpu) {
  return Timed([fd = Export(gpu, AllocateExportable(gpu, 65536))](Step /*step*/) {
    if (close(dup(fd)) != 0) throw std::runtime_error("dup or close failed");
  });
}

// These two take batches of one step, and time the mapping and the copy.
Work FirstWrite(const Gpu& gpu) {
  return [&gpu, host = std::vector<uint8_t>()](std::span<const Step> steps) mutable {
    host.resize(steps.front().size, 1);
    VkDeviceMemory memory = AllocateExportable(gpu, host.size());
    const double time = Timed([&](Step step) { std::memcpy(Map(gpu, memory), host.data(), step.size); })(steps);
    gpu.vkFreeMemory(gpu.device, memory, nullptr);
    return time;
  };
}

Work FirstRead(const Gpu& gpu) {
  return [&gpu, host = std::vector<uint8_t>()](std::span<const Step> steps) mutable {
    host.resize(steps.front().size, 1);
    VkDeviceMemory memory = AllocateExportable(gpu, host.size());
    std::memcpy(Map(gpu, memory), host.data(), host.size());
    VkDeviceMemory imported = Import(gpu, memory, host.size());
    const double time = Timed([&](Step step) { std::memcpy(host.data(), Map(gpu, imported), step.size); })(steps);
    gpu.vkFreeMemory(gpu.device, imported, nullptr);
    gpu.vkFreeMemory(gpu.device, memory, nullptr);
    return time;
  };
}

Work CopyIn(const Gpu& gpu) { return Copy(gpu, true); }

Work CopyOut(const Gpu& gpu) { return Copy(gpu, false); }
