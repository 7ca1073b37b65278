// Instances, and the physical devices and groups that they list.
#include <span>

#include "command.h"
#include "device.h"

namespace test_driver {

std::set<std::string> Names(const Setting& list) {
  std::set<std::string> names;
  for (const Setting& item : list.Items()) names.insert(item.Text());
  return names;
}

VkResult EnumerateExtensions(const Setting& list, uint32_t* count, VkExtensionProperties* out) {
  std::vector<VkExtensionProperties> extensions;
  for (const std::string& name : Names(list)) {
    name.copy(extensions.emplace_back(VkExtensionProperties{{}, 1}).extensionName, VK_MAX_EXTENSION_NAME_SIZE - 1);
  }
  return Enumerate(extensions, count, out);
}

namespace {

VkResult EnumerateInstanceVersion(uint32_t* version) {
  *version = SelectedScript() ? SelectedScript()->profile()["instanceVersion"].U32() : VK_API_VERSION_1_3;
  return VK_SUCCESS;
}

VkResult EnumerateInstanceLayerProperties(uint32_t* count, VkLayerProperties* out) { return Enumerate({}, count, out); }

VkResult EnumerateInstanceExtensionProperties(const char* layer, uint32_t* count, VkExtensionProperties* out) {
  if (layer != nullptr) return VK_ERROR_LAYER_NOT_PRESENT;
  if (SelectedScript() == nullptr) return Enumerate({}, count, out);
  return EnumerateExtensions(SelectedScript()->profile()["instanceExtensions"], count, out);
}

VkResult CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks*, VkInstance* out) {
  if (SelectedScript() == nullptr) return VK_ERROR_INCOMPATIBLE_DRIVER;
  if (info->enabledLayerCount > 0) return VK_ERROR_LAYER_NOT_PRESENT;
  const Setting profile = SelectedScript()->profile();
  for (const char* name : std::span(info->ppEnabledExtensionNames, info->enabledExtensionCount)) {
    if (!Names(profile["instanceExtensions"]).contains(name)) return VK_ERROR_EXTENSION_NOT_PRESENT;
  }
  auto& instance = Create<Instance>(nullptr);
  if (info->pApplicationInfo != nullptr) instance.api_version = info->pApplicationInfo->apiVersion;
  const bool wants_portability = (info->flags & VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR) != 0;
  for (uint32_t index = 0; index < profile["devices"]["length"].U32(); index++) {
    // The loader hides portability drivers from those who do not ask for them; opened directly, so do we.
    if (profile["devices"].At(index)["portability"].On() && !wants_portability) continue;
    instance.physical_devices.push_back(&Create<PhysicalDevice>(&instance, Lifetime::kParent));
    instance.physical_devices.back()->index = index;
  }
  *out = instance.As<VkInstance>();
  return VK_SUCCESS;
}

void DestroyInstance(VkInstance instance, const VkAllocationCallbacks*) {
  if (instance != VK_NULL_HANDLE) Destroy(Get<Instance>(instance));
}

VkResult EnumeratePhysicalDevices(VkInstance instance, uint32_t* count, VkPhysicalDevice* out) {
  std::vector<VkPhysicalDevice> handles;
  for (const auto* physical : Get<Instance>(instance).physical_devices) {
    handles.push_back(physical->As<VkPhysicalDevice>());
  }
  return Enumerate(handles, count, out);
}

VkResult EnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t* count, VkPhysicalDeviceGroupProperties* out) {
  std::map<uint32_t, VkPhysicalDeviceGroupProperties> by_number;
  for (const auto* physical : Get<Instance>(instance).physical_devices) {
    VkPhysicalDeviceGroupProperties& group = by_number[physical->profile()["group"].U32()];
    group.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES;
    group.physicalDevices[group.physicalDeviceCount++] = physical->As<VkPhysicalDevice>();
    group.subsetAllocation = group.physicalDeviceCount > 1 && physical->profile()["subsetAllocation"].On();
  }
  std::vector<VkPhysicalDeviceGroupProperties> groups;
  groups.reserve(by_number.size());
  for (const auto& [number, group] : by_number) groups.push_back(group);
  return Enumerate(groups, count, out);
}

}  // namespace

Commands InstanceCommands() {
  return {
      COMMAND(EnumerateInstanceVersion),
      COMMAND(EnumerateInstanceLayerProperties),
      COMMAND(EnumerateInstanceExtensionProperties),
      COMMAND(CreateInstance),
      COMMAND(DestroyInstance),
      COMMAND(EnumeratePhysicalDevices),
      COMMAND(EnumeratePhysicalDeviceGroups),
  };
}

}  // namespace test_driver
