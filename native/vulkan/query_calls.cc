// What physical devices say of themselves.
#include <algorithm>
#include <span>

#include "vulkan/calls.h"
#include "vulkan/features.h"
#include "vulkan/image_info.h"

namespace vkmem {
namespace {

template <size_t kSize>
std::string Text(const char (&chars)[kSize]) {
  return {chars, std::find(chars, chars + kSize, '\0')};
}

std::vector<VkPhysicalDevice> PhysicalDevices(State& /*state*/, const Instance& vk) {
  return Enumerate<VkPhysicalDevice>("vkEnumeratePhysicalDevices",
                                     [&](auto... out) { return vk.vkEnumeratePhysicalDevices(vk.handle, out...); });
}

std::vector<Napi::Object> DeviceGroups(State& state, const Instance& vk) {
  const auto groups = Enumerate(
      "vkEnumeratePhysicalDeviceGroups",
      [&](auto... out) { return vk.vkEnumeratePhysicalDeviceGroups(vk.handle, out...); },
      Blank<VkPhysicalDeviceGroupProperties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES));
  std::vector<Napi::Object> records;
  for (const auto& group : groups) {
    const std::vector<VkPhysicalDevice> members(group.physicalDevices,
                                                group.physicalDevices + group.physicalDeviceCount);
    records.push_back(
        Record(state.env)("members", members)("subsetAllocation", group.subsetAllocation != VK_FALSE).object);
  }
  return records;
}

std::vector<std::string> Extensions(State& /*state*/, const Instance& vk, VkPhysicalDevice device) {
  const auto extensions = Enumerate<VkExtensionProperties>("vkEnumerateDeviceExtensionProperties", [&](auto... out) {
    return vk.vkEnumerateDeviceExtensionProperties(device, nullptr, out...);
  });
  std::vector<std::string> names;
  names.reserve(extensions.size());
  for (const auto& each : extensions) names.push_back(Text(each.extensionName));
  return names;
}

uint32_t ApiVersion(State& /*state*/, const Instance& vk, VkPhysicalDevice device) {
  auto all = Blank<VkPhysicalDeviceProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2);
  vk.vkGetPhysicalDeviceProperties2(device, &all);
  return all.properties.apiVersion;
}

Napi::Object Properties(State& state, const Instance& vk, VkPhysicalDevice device, bool with_driver, bool with_host,
                        bool with_alignment) {
  auto all = Blank<VkPhysicalDeviceProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2);
  auto ids = Blank<VkPhysicalDeviceIDProperties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES);
  auto sizes =
      Blank<VkPhysicalDeviceMaintenance3Properties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES);
  auto driver = Blank<VkPhysicalDeviceDriverProperties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES);
  auto host = Blank<VkPhysicalDeviceExternalMemoryHostPropertiesEXT>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT);
  auto alignment = Blank<VkPhysicalDeviceBufferDeviceAddressAllocationAlignmentPropertiesVALVE>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_ALLOCATION_ALIGNMENT_PROPERTIES_VALVE);
  Chain(all, ids);
  Chain(all, sizes);
  if (with_driver) Chain(all, driver);
  if (with_host) Chain(all, host);
  if (with_alignment) Chain(all, alignment);
  vk.vkGetPhysicalDeviceProperties2(device, &all);

  const VkPhysicalDeviceProperties& core = all.properties;
  Record record(state.env);
  record("name", Text(core.deviceName))("type", core.deviceType)("vendorID", core.vendorID)("deviceID", core.deviceID);
  record("driverName", Text(driver.driverName))("driverInfo", Text(driver.driverInfo));
  record("deviceUUID", Napi::Buffer<uint8_t>::Copy(state.env, ids.deviceUUID, VK_UUID_SIZE));
  record("driverUUID", Napi::Buffer<uint8_t>::Copy(state.env, ids.driverUUID, VK_UUID_SIZE));
  record("maxMemoryAllocationCount", core.limits.maxMemoryAllocationCount);
  record("maxMemoryAllocationSize", sizes.maxMemoryAllocationSize);
  record("bufferImageGranularity", core.limits.bufferImageGranularity);
  record("nonCoherentAtomSize", core.limits.nonCoherentAtomSize);
  record("minImportedHostPointerAlignment", host.minImportedHostPointerAlignment);
  record("maxAddressAlignment", alignment.maxBufferDeviceAddressAllocationAlignment);
  return record.object;
}

std::vector<std::string> Features(State& /*state*/, const Instance& vk, VkPhysicalDevice device,
                                  const std::vector<std::string>& candidates) {
  FeatureChain chain(candidates);
  vk.vkGetPhysicalDeviceFeatures2(device, &chain.head());
  return chain.Names();
}

Napi::Object MemoryProperties(State& state, const Instance& vk, VkPhysicalDevice device, bool with_budget) {
  auto all = Blank<VkPhysicalDeviceMemoryProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2);
  auto budget =
      Blank<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
  if (with_budget) Chain(all, budget);
  vk.vkGetPhysicalDeviceMemoryProperties2(device, &all);

  const VkPhysicalDeviceMemoryProperties& memory = all.memoryProperties;
  std::vector<Napi::Object> heaps;
  for (uint32_t i = 0; i < memory.memoryHeapCount; ++i) {
    Record heap(state.env);
    heap("size", memory.memoryHeaps[i].size)("flags", memory.memoryHeaps[i].flags);
    heaps.push_back(heap("budget", budget.heapBudget[i])("usage", budget.heapUsage[i]).object);
  }
  std::vector<Napi::Object> types;
  for (const VkMemoryType& type : std::span(memory.memoryTypes, memory.memoryTypeCount)) {
    types.push_back(Record(state.env)("heapIndex", type.heapIndex)("propertyFlags", type.propertyFlags).object);
  }
  return Record(state.env)("heaps", heaps)("types", types).object;
}

std::vector<uint32_t> QueueFamilyFlags(State& /*state*/, const Instance& vk, VkPhysicalDevice device) {
  const auto families =
      Enumerate<VkQueueFamilyProperties>("vkGetPhysicalDeviceQueueFamilyProperties", [&](auto... out) {
        vk.vkGetPhysicalDeviceQueueFamilyProperties(device, out...);
        return VK_SUCCESS;
      });
  std::vector<uint32_t> flags;
  flags.reserve(families.size());
  for (const auto& family : families) flags.push_back(family.queueFlags);
  return flags;
}

Record External(Napi::Env env, const VkExternalMemoryProperties& properties) {
  Record record(env);
  record("features", properties.externalMemoryFeatures)("compatible", properties.compatibleHandleTypes);
  return record("exportFromImported", properties.exportFromImportedHandleTypes);
}

Napi::Object BufferSupport(State& state, const Instance& vk, VkPhysicalDevice device, uint32_t flags, uint32_t usage,
                           VkExternalMemoryHandleTypeFlagBits handle_type) {
  const VkPhysicalDeviceExternalBufferInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, nullptr, flags,
                                                usage, handle_type};
  auto result = Blank<VkExternalBufferProperties>(VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES);
  vk.vkGetPhysicalDeviceExternalBufferProperties(device, &info, &result);
  return External(state.env, result.externalMemoryProperties).object;
}

// Null if the device has no such images.
Napi::Value ImageSupport(State& state, const Instance& vk, VkPhysicalDevice device, Napi::Object description,
                         VkExternalMemoryHandleTypeFlagBits handle_type) {
  const VkImageCreateInfo image = ReadImageInfo(description);
  VkPhysicalDeviceImageFormatInfo2 info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                        nullptr,
                                        image.format,
                                        image.imageType,
                                        image.tiling,
                                        image.usage,
                                        image.flags};
  VkPhysicalDeviceExternalImageFormatInfo external_info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO,
                                                        nullptr, handle_type};
  auto result = Blank<VkImageFormatProperties2>(VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2);
  auto external = Blank<VkExternalImageFormatProperties>(VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES);
  if (handle_type != 0) {
    Chain(info, external_info);
    Chain(result, external);
  }
  auto modifier = Blank<VkPhysicalDeviceImageDrmFormatModifierInfoEXT>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_DRM_FORMAT_MODIFIER_INFO_EXT);
  if (image.tiling == kModifierTiling) {
    modifier.drmFormatModifier = ReadModifier(description);
    Chain(info, modifier);
  }
  const SupportQuery query;
  const VkResult status = vk.vkGetPhysicalDeviceImageFormatProperties2(device, &info, &result);
  if (status == VK_ERROR_FORMAT_NOT_SUPPORTED) return state.env.Null();
  Check(status, "vkGetPhysicalDeviceImageFormatProperties2");

  const VkImageFormatProperties& limits = result.imageFormatProperties;
  Record record = External(state.env, external.externalMemoryProperties);
  record("width", limits.maxExtent.width)("height", limits.maxExtent.height)("depth", limits.maxExtent.depth);
  return record("mipLevels", limits.maxMipLevels)("arrayLayers", limits.maxArrayLayers)("samples", limits.sampleCounts)
      .object;
}

std::vector<Napi::Object> FormatModifiers(State& state, const Instance& vk, VkPhysicalDevice device, VkFormat format) {
  const auto modifiers = Enumerate<VkDrmFormatModifierPropertiesEXT>(
      "vkGetPhysicalDeviceFormatProperties2", [&](uint32_t* count, VkDrmFormatModifierPropertiesEXT* out) {
        VkDrmFormatModifierPropertiesListEXT list{VK_STRUCTURE_TYPE_DRM_FORMAT_MODIFIER_PROPERTIES_LIST_EXT, nullptr,
                                                  *count, out};
        VkFormatProperties2 all{VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, &list, {}};
        vk.vkGetPhysicalDeviceFormatProperties2(device, format, &all);
        *count = list.drmFormatModifierCount;
        return VK_SUCCESS;
      });
  std::vector<Napi::Object> records;
  for (const auto& [modifier, plane_count, features] : modifiers) {
    Record record(state.env);
    record("modifier", Napi::BigInt::New(state.env, modifier))("planeCount", plane_count)("features", features);
    records.push_back(record.object);
  }
  return records;
}

}  // namespace

void ExportQueryCalls(State& state, Napi::Object exports) {
  Export<PhysicalDevices>(state, exports, "physicalDevices");
  Export<DeviceGroups>(state, exports, "deviceGroups");
  Export<Extensions>(state, exports, "extensions");
  Export<ApiVersion>(state, exports, "apiVersion");
  Export<Properties>(state, exports, "properties");
  Export<Features>(state, exports, "features");
  Export<MemoryProperties>(state, exports, "memoryProperties");
  Export<QueueFamilyFlags>(state, exports, "queueFamilyFlags");
  Export<BufferSupport>(state, exports, "bufferSupport");
  Export<ImageSupport>(state, exports, "imageSupport");
  Export<FormatModifiers>(state, exports, "formatModifiers");
}

}  // namespace vkmem
