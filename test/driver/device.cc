// Logical devices, with their features and extensions.
#include "device.h"

#include <cstdlib>
#include <span>

#include "command.h"

namespace test_driver {

void ForEachFeature(const void* chain, const std::function<void(const char*, VkBool32&)>& visit) {
#define FEATURE(type, tag, member)                                                                           \
  if (auto* found = FindStructure<VkPhysicalDevice##type>(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##tag)) { \
    visit(#member, found->member);                                                                           \
  }
  FEATURE(BufferDeviceAddressFeatures, BUFFER_DEVICE_ADDRESS_FEATURES, bufferDeviceAddress)
  FEATURE(BufferDeviceAddressFeatures, BUFFER_DEVICE_ADDRESS_FEATURES, bufferDeviceAddressCaptureReplay)
  FEATURE(BufferDeviceAddressFeatures, BUFFER_DEVICE_ADDRESS_FEATURES, bufferDeviceAddressMultiDevice)
  FEATURE(Vulkan12Features, VULKAN_1_2_FEATURES, bufferDeviceAddress)
  FEATURE(Vulkan12Features, VULKAN_1_2_FEATURES, bufferDeviceAddressCaptureReplay)
  FEATURE(Vulkan12Features, VULKAN_1_2_FEATURES, bufferDeviceAddressMultiDevice)
  FEATURE(ProtectedMemoryFeatures, PROTECTED_MEMORY_FEATURES, protectedMemory)
  FEATURE(Vulkan11Features, VULKAN_1_1_FEATURES, protectedMemory)
  FEATURE(CoherentMemoryFeaturesAMD, COHERENT_MEMORY_FEATURES_AMD, deviceCoherentMemory)
  FEATURE(MemoryPriorityFeaturesEXT, MEMORY_PRIORITY_FEATURES_EXT, memoryPriority)
  FEATURE(ExternalMemoryScreenBufferFeaturesQNX, EXTERNAL_MEMORY_SCREEN_BUFFER_FEATURES_QNX, screenBufferImport)
  FEATURE(TimelineSemaphoreFeatures, TIMELINE_SEMAPHORE_FEATURES, timelineSemaphore)
  FEATURE(BufferDeviceAddressAllocationAlignmentFeaturesVALVE,
          BUFFER_DEVICE_ADDRESS_ALLOCATION_ALIGNMENT_FEATURES_VALVE, bufferDeviceAddressAllocationAlignment)
  FEATURE(TileMemoryHeapFeaturesQCOM, TILE_MEMORY_HEAP_FEATURES_QCOM, tileMemoryHeap)
  FEATURE(ZeroInitializeDeviceMemoryFeaturesEXT, ZERO_INITIALIZE_DEVICE_MEMORY_FEATURES_EXT, zeroInitializeDeviceMemory)
#undef FEATURE
  if (auto* core = FindStructure<VkPhysicalDeviceFeatures2>(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2)) {
    visit("sparseBinding", core->features.sparseBinding);
  }
}

namespace {

void GetPhysicalDeviceFeatures2(VkPhysicalDevice handle, VkPhysicalDeviceFeatures2* out) {
  const Setting features = Get<PhysicalDevice>(handle).profile()["features"];
  out->features = {};
  ForEachFeature(out, [&](const char* name, VkBool32& value) { value = features[name].On(); });
}

void GetPhysicalDeviceFeatures(VkPhysicalDevice handle, VkPhysicalDeviceFeatures* out) {
  *out = {};
  out->sparseBinding = Get<PhysicalDevice>(handle).profile()["features"]["sparseBinding"].On();
}

VkResult EnumerateDeviceExtensionProperties(VkPhysicalDevice handle, const char* layer, uint32_t* count,
                                            VkExtensionProperties* out) {
  if (layer != nullptr) return VK_ERROR_LAYER_NOT_PRESENT;
  return EnumerateExtensions(Get<PhysicalDevice>(handle).profile()["extensions"], count, out);
}

std::vector<PhysicalDevice*> Members(PhysicalDevice& physical, const VkDeviceCreateInfo* info) {
  const auto* group =
      FindStructure<VkDeviceGroupDeviceCreateInfo>(info, VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO);
  if (group == nullptr || group->physicalDeviceCount == 0) return {&physical};
  std::vector<PhysicalDevice*> members;
  for (VkPhysicalDevice handle : std::span(group->pPhysicalDevices, group->physicalDeviceCount)) {
    members.push_back(&Get<PhysicalDevice>(handle));
    Require(members.back()->profile()["group"].U32() == physical.profile()["group"].U32(),
            "the physical devices are of different groups");
  }
  Require(std::ranges::count(members, &physical) == 1, "the group does not list the physical device once");
  return members;
}

void CheckExit() {
  const std::lock_guard lock(DriverLock());
  for (Script& script : Scripts()) {
    const bool alive = script.live["device"] + script.live["instance"] > 0;
    if (alive && script.profile()["checksExit"].On()) script.ReportMisuse("the process exits with a live device");
  }
}

VkResult CreateDevice(VkPhysicalDevice handle, const VkDeviceCreateInfo* info, const VkAllocationCallbacks*,
                      VkDevice* out) {
  auto& physical = Get<PhysicalDevice>(handle);
  auto& instance = static_cast<Instance&>(*physical.parent);
  const Setting profile = physical.profile();
  const std::span names(info->ppEnabledExtensionNames, info->enabledExtensionCount);
  const std::set<std::string> extensions(names.begin(), names.end());
  if (!std::ranges::includes(Names(profile["extensions"]), extensions)) return VK_ERROR_EXTENSION_NOT_PRESENT;
  Require(!profile["portability"].On() || extensions.contains("VK_KHR_portability_subset"),
          "VK_KHR_portability_subset is offered, so it has to be enabled");

  std::set<std::string> features;
  ForEachFeature(info, [&](const char* name, const VkBool32& value) {
    if (value) features.insert(name);
  });
  if (info->pEnabledFeatures != nullptr && info->pEnabledFeatures->sparseBinding) features.insert("sparseBinding");
  for (const std::string& name : features) {
    if (!profile["features"][name].On()) return VK_ERROR_FEATURE_NOT_PRESENT;
  }
  const uint32_t api_version = std::min(instance.api_version, profile["apiVersion"].U32());
  Require(!features.contains("bufferDeviceAddress") || api_version >= VK_API_VERSION_1_2 ||
              extensions.contains(VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME),
          "before Vulkan 1.2, bufferDeviceAddress needs its extension");
  const std::span queues(info->pQueueCreateInfos, info->queueCreateInfoCount);
  for (const auto& queue : queues) {
    Require(queue.queueFamilyIndex < profile["queueFamilies"]["length"].U32(), "there is no such queue family");
  }
  const std::vector<PhysicalDevice*> members = Members(physical, info);

  auto& device = Create<Device>(&instance);
  if (device.script->profile()["checksExit"].On()) std::atexit(CheckExit);
  device.members = members;
  device.api_version = api_version;
  device.extensions = extensions;
  device.features = features;
  for (const auto& queue : queues) device.queues[queue.queueFamilyIndex] = &Create<Queue>(&device, Lifetime::kParent);
  std::vector<uint32_t> indices(members.size());
  std::ranges::transform(members, indices.begin(), &PhysicalDevice::index);
  device.script->Record("devices", Json::Object({{"physicalDevices", Json::Array(indices)},
                                                 {"extensions", Json::Array(extensions)},
                                                 {"features", Json::Array(features)}}));
  *out = device.As<VkDevice>();
  return VK_SUCCESS;
}

void DestroyDevice(VkDevice device, const VkAllocationCallbacks*) {
  if (device != VK_NULL_HANDLE) Destroy(Get<Device>(device));
}

void GetDeviceQueue(VkDevice handle, uint32_t family, uint32_t index, VkQueue* out) {
  auto& device = Get<Device>(handle);
  Require(device.queues.contains(family) && index == 0, "the device was not made with this queue");
  *out = device.queues[family]->As<VkQueue>();
}

}  // namespace

Commands DeviceCommands() {
  return {
      COMMAND(GetPhysicalDeviceFeatures),
      COMMAND(GetPhysicalDeviceFeatures2),
      COMMAND(EnumerateDeviceExtensionProperties),
      COMMAND(CreateDevice),
      COMMAND(DestroyDevice),
      COMMAND(GetDeviceQueue),
  };
}

}  // namespace test_driver
