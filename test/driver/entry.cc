// The library's Vulkan exports: the loader's driver interface, which also serves a caller that opens it directly.
#include <algorithm>
#include <cstring>

#include "command.h"
#include "device.h"

namespace test_driver {
namespace {

const Command* FindCommand(const char* name) {
  static const Commands* const all = [] {
    auto* commands = new Commands;
    for (const Commands& group :
         {InstanceCommands(), PhysicalDeviceCommands(), DeviceCommands(), MemoryCommands(), MappingCommands(),
          ResourceCommands(), RecordingCommands(), QueueCommands(), SemaphoreCommands()}) {
      commands->insert(commands->end(), group.begin(), group.end());
    }
    return commands;
  }();
  const auto found = std::ranges::find_if(*all, [&](const Command& one) { return std::strcmp(one.name, name) == 0; });
  return found == all->end() ? nullptr : &*found;
}

PFN_vkVoidFunction GetDeviceProcAddr(VkDevice handle, const char* name) {
  if (std::strcmp(name, "vkGetDeviceProcAddr") == 0) return reinterpret_cast<PFN_vkVoidFunction>(GetDeviceProcAddr);
  const std::lock_guard lock(DriverLock());
  const Device* device = Find<Device>(handle);
  const Command* command = FindCommand(name);
  if (device == nullptr || command == nullptr || command->version > device->api_version) return nullptr;
  return command->extension == nullptr || device->extensions.contains(command->extension) ? command->function : nullptr;
}

}  // namespace

TEST_DRIVER_EXPORT PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance, const char* name) {
  if (std::strcmp(name, "vkGetDeviceProcAddr") == 0) return reinterpret_cast<PFN_vkVoidFunction>(GetDeviceProcAddr);
  const Command* command = FindCommand(name);
  return command == nullptr ? nullptr : command->function;
}

TEST_DRIVER_EXPORT VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  *version = std::min(*version, 5U);
  return VK_SUCCESS;
}

}  // namespace test_driver
