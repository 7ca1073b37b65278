// Loads the wrapped driver, and hands the loader our commands in place of its own.
#include <dlfcn.h>
#include <vulkan/vk_icd.h>

#include <cstdio>
#include <cstdlib>

#include "driver.h"

namespace copies {
namespace {

template <typename Function>
Function DriverExport(const char* name) {
  static void* const library = dlopen(std::getenv("VKMEM_BED_DRIVER"), RTLD_NOW);
  void* symbol = library != nullptr ? dlsym(library, name) : nullptr;
  if (symbol != nullptr) return reinterpret_cast<Function>(symbol);
  std::fprintf(stderr, "The driver in VKMEM_BED_DRIVER cannot be used: %s\n", dlerror());
  std::abort();
}

// These are the same for every instance of the driver.
PFN_vkGetDeviceProcAddr get_device_proc_addr = nullptr;
PFN_vkCreateDevice create_device = nullptr;
PFN_vkGetPhysicalDeviceMemoryProperties get_memory_properties = nullptr;

auto& MemoryProperties() { return Table<VkDevice, VkPhysicalDeviceMemoryProperties>(); }

VkResult CreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo* info, const VkAllocationCallbacks* allocator,
                      VkDevice* device) {
  const VkResult result = create_device(physical, info, allocator, device);
  const auto lock = Lock();
  if (result == VK_SUCCESS) get_memory_properties(physical, &MemoryProperties()[*device]);
  return result;
}

PFN_vkVoidFunction GetDeviceProcAddr(VkDevice device, const char* name);

/// Our version of a command, if we have one and the driver offers its own.
PFN_vkVoidFunction Wrap(const char* name, PFN_vkVoidFunction own) {
  static const Hooks* const hooks = [] {
    auto* all = new Hooks{HOOK(CreateDevice), HOOK(GetDeviceProcAddr)};
    all->merge(MemoryHooks());
    all->merge(CommandHooks());
    return all;
  }();
  const auto found = hooks->find(name);
  return own != nullptr && found != hooks->end() ? found->second : own;
}

PFN_vkVoidFunction GetDeviceProcAddr(VkDevice device, const char* name) {
  return Wrap(name, DriverCommand(device, name));
}

PFN_vkVoidFunction GetInstanceProcAddr(VkInstance instance, const char* name) {
  static const auto find = DriverExport<PFN_vkGetInstanceProcAddr>("vk_icdGetInstanceProcAddr");
  const auto lock = Lock();
  if (instance != nullptr && create_device == nullptr) {
    get_device_proc_addr = reinterpret_cast<PFN_vkGetDeviceProcAddr>(find(instance, "vkGetDeviceProcAddr"));
    create_device = reinterpret_cast<PFN_vkCreateDevice>(find(instance, "vkCreateDevice"));
    get_memory_properties = reinterpret_cast<PFN_vkGetPhysicalDeviceMemoryProperties>(
        find(instance, "vkGetPhysicalDeviceMemoryProperties"));
  }
  return Wrap(name, find(instance, name));
}

}  // namespace

PFN_vkVoidFunction DriverCommand(VkDevice device, const char* name) { return get_device_proc_addr(device, name); }

bool IsHostVisible(VkDevice device, uint32_t memory_type) {
  const VkMemoryType& type = MemoryProperties().at(device).memoryTypes[memory_type];
  return (type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) != 0;
}

std::unique_lock<std::recursive_mutex> Lock() {
  static std::recursive_mutex mutex;
  return std::unique_lock(mutex);
}

}  // namespace copies

// From version 7 of its interface on, the loader finds a driver's other entry points through this one.
extern "C" [[gnu::visibility("default")]] PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance,
                                                                                       const char* name) {
  return copies::GetInstanceProcAddr(instance, name);
}
