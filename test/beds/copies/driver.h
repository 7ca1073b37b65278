// A Vulkan driver that wraps the one in $VKMEM_BED_DRIVER. It passes every call on, and also carries out the copy
// commands on the CPU when they are submitted, because nothing executes commands over Mesa's drm-shim. As a driver it
// lies below all layers, which therefore see only the application's calls.
#pragma once

#include <vulkan/vulkan_core.h>

#include <map>
#include <mutex>
#include <string_view>

namespace copies {

/// The wrapped driver's own version of a device command.
PFN_vkVoidFunction DriverCommand(VkDevice device, const char* name);
#define DRIVER(device, name) reinterpret_cast<PFN_##name>(DriverCommand(device, #name))

/// The commands that a file wraps, by name.
using Hooks = std::map<std::string_view, PFN_vkVoidFunction>;
#define HOOK(name) {"vk" #name, reinterpret_cast<PFN_vkVoidFunction>(PFN_vk##name{name})}
Hooks MemoryHooks();
Hooks CommandHooks();

bool IsHostVisible(VkDevice device, uint32_t memory_type);

/// Every wrapped command holds this lock.
std::unique_lock<std::recursive_mutex> Lock();

/// The one table of this type. It is never destroyed, since a device may be closed after static destructors have run.
template <typename Handle, typename State>
std::map<Handle, State>& Table() {
  static auto* table = new std::map<Handle, State>;
  return *table;
}

template <typename Structure>
const Structure* FindInChain(const void* chain, VkStructureType type) {
  const auto* link = static_cast<const VkBaseInStructure*>(chain);
  while (link != nullptr && link->sType != type) link = link->pNext;
  return reinterpret_cast<const Structure*>(link);
}

}  // namespace copies
