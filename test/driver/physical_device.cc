// What a physical device says of itself, all of it from the profile.
#include <bit>

#include "command.h"
#include "device.h"
#include "modifier.h"

namespace test_driver {

VkExternalMemoryProperties ExternalSupport(const Setting& profile, const char* kind, uint32_t handle_type) {
  const Setting support = profile["handleTypes"].At(handle_type)[kind];
  return {support["features"].U32(), support["exportFromImported"].U32(), support["compatible"].U32() | handle_type};
}

namespace {

constexpr uint32_t kMaxExtent = 16384;
constexpr uint32_t kMaxLayers = 2048;
constexpr VkSampleCountFlags kSampleCounts = VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT;

Setting Profile(VkPhysicalDevice handle) { return Get<PhysicalDevice>(handle).profile(); }

void CopyUuid(const Setting& bytes, uint8_t* out) {
  for (const Setting& byte : bytes.Items()) *out++ = static_cast<uint8_t>(byte.U32());
}

void GetPhysicalDeviceProperties(VkPhysicalDevice handle, VkPhysicalDeviceProperties* out) {
  const Setting profile = Profile(handle);
  *out = {};
  out->apiVersion = profile["apiVersion"].U32();
  out->vendorID = profile["vendorID"].U32();
  out->deviceID = profile["deviceID"].U32();
  out->deviceType = static_cast<VkPhysicalDeviceType>(profile["type"].U32());
  profile["name"].Text().copy(out->deviceName, VK_MAX_PHYSICAL_DEVICE_NAME_SIZE - 1);
  VkPhysicalDeviceLimits& limits = out->limits;
  limits.maxMemoryAllocationCount = profile["limits"]["maxMemoryAllocationCount"].U32();
  limits.bufferImageGranularity = profile["limits"]["bufferImageGranularity"].U64();
  limits.nonCoherentAtomSize = profile["limits"]["nonCoherentAtomSize"].U64();
  limits.maxImageDimension1D = limits.maxImageDimension2D = kMaxExtent;
  limits.maxImageDimension3D = limits.maxImageDimensionCube = kMaxExtent;
  limits.maxFramebufferWidth = limits.maxFramebufferHeight = kMaxExtent;
  limits.maxImageArrayLayers = limits.maxFramebufferLayers = kMaxLayers;
  limits.minMemoryMapAlignment = 64;
  limits.optimalBufferCopyOffsetAlignment = limits.optimalBufferCopyRowPitchAlignment = 1;
  limits.sparseAddressSpaceSize = uint64_t{1} << 40;
}

// Structures that came with 1.1 have their members again in those of 1.2, under the same names.
template <typename T>
void FillSharedProperties(const Setting& profile, const void* chain, VkStructureType type) {
  T* out = FindStructure<T>(chain, type);
  if (out == nullptr) return;
  if constexpr (requires { out->deviceUUID; }) {
    CopyUuid(profile["deviceUUID"], out->deviceUUID);
    CopyUuid(profile["driverUUID"], out->driverUUID);
    out->deviceLUIDValid = VK_FALSE;
  }
  if constexpr (requires { out->maxMemoryAllocationSize; }) {
    out->maxMemoryAllocationSize = profile["limits"]["maxMemoryAllocationSize"].U64();
  }
  if constexpr (requires { out->maxBufferSize; }) out->maxBufferSize = profile["limits"]["maxBufferSize"].U64();
  if constexpr (requires { out->minImportedHostPointerAlignment; }) {
    out->minImportedHostPointerAlignment = profile["limits"]["minImportedHostPointerAlignment"].U64();
  }
  if constexpr (requires { out->maxBufferDeviceAddressAllocationAlignment; }) {
    out->maxBufferDeviceAddressAllocationAlignment =
        profile["limits"]["maxBufferDeviceAddressAllocationAlignment"].U32();
  }
  if constexpr (requires { out->maxTimelineSemaphoreValueDifference; }) {
    out->maxTimelineSemaphoreValueDifference = profile["limits"]["maxTimelineSemaphoreValueDifference"].U64();
  }
  if constexpr (requires { out->driverName; }) {
    out->driverName[profile["driverName"].Text().copy(out->driverName, VK_MAX_DRIVER_NAME_SIZE - 1)] = '\0';
    out->driverInfo[profile["driverInfo"].Text().copy(out->driverInfo, VK_MAX_DRIVER_INFO_SIZE - 1)] = '\0';
  }
}

void GetPhysicalDeviceProperties2(VkPhysicalDevice handle, VkPhysicalDeviceProperties2* out) {
  GetPhysicalDeviceProperties(handle, &out->properties);
  const Setting profile = Profile(handle);
#define FILL(type, tag) \
  FillSharedProperties<VkPhysicalDevice##type>(profile, out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##tag)
  FILL(IDProperties, ID_PROPERTIES);
  FILL(Maintenance3Properties, MAINTENANCE_3_PROPERTIES);
  FILL(Maintenance4Properties, MAINTENANCE_4_PROPERTIES);
  FILL(TimelineSemaphoreProperties, TIMELINE_SEMAPHORE_PROPERTIES);
  FILL(DriverProperties, DRIVER_PROPERTIES);
  FILL(ExternalMemoryHostPropertiesEXT, EXTERNAL_MEMORY_HOST_PROPERTIES_EXT);
  if (out->properties.apiVersion < VK_API_VERSION_1_2) return;
  FILL(BufferDeviceAddressAllocationAlignmentPropertiesVALVE,
       BUFFER_DEVICE_ADDRESS_ALLOCATION_ALIGNMENT_PROPERTIES_VALVE);
  FILL(Vulkan11Properties, VULKAN_1_1_PROPERTIES);
  FILL(Vulkan12Properties, VULKAN_1_2_PROPERTIES);
  FILL(Vulkan13Properties, VULKAN_1_3_PROPERTIES);
#undef FILL
}

void GetPhysicalDeviceMemoryProperties(VkPhysicalDevice handle, VkPhysicalDeviceMemoryProperties* out) {
  *out = {};
  for (const Setting& heap : Profile(handle)["heaps"].Items()) {
    out->memoryHeaps[out->memoryHeapCount++] = {heap["size"].U64(), heap["flags"].U32()};
  }
  for (const Setting& type : Profile(handle)["types"].Items()) {
    out->memoryTypes[out->memoryTypeCount++] = {type["propertyFlags"].U32(), type["heapIndex"].U32()};
  }
}

void GetPhysicalDeviceMemoryProperties2(VkPhysicalDevice handle, VkPhysicalDeviceMemoryProperties2* out) {
  GetPhysicalDeviceMemoryProperties(handle, &out->memoryProperties);
  auto* budget = FindStructure<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(
      out, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
  if (budget == nullptr) return;
  const auto& physical = Get<PhysicalDevice>(handle);
  Require(Names(physical.profile()["extensions"]).contains(VK_EXT_MEMORY_BUDGET_EXTENSION_NAME),
          "the device has no VK_EXT_memory_budget");
  for (uint32_t heap = 0; heap < VK_MAX_MEMORY_HEAPS; heap++) {
    budget->heapBudget[heap] = physical.profile()["heaps"].At(heap)["budget"].U64();
    budget->heapUsage[heap] = physical.script->heap_usage[{physical.index, heap}];
  }
}

void GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice handle, uint32_t* count, VkQueueFamilyProperties* out) {
  std::vector<VkQueueFamilyProperties> families;
  for (const Setting& flags : Profile(handle)["queueFamilies"].Items())
    families.push_back({flags.U32(), 1, 0, {1, 1, 1}});
  Enumerate(families, count, out);
}

void GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice handle, uint32_t* count, VkQueueFamilyProperties2* out) {
  std::vector<VkQueueFamilyProperties> families(out == nullptr ? 0 : *count);
  GetPhysicalDeviceQueueFamilyProperties(handle, count, out == nullptr ? nullptr : families.data());
  for (uint32_t i = 0; out != nullptr && i < *count; i++) out[i].queueFamilyProperties = families[i];
}

bool Supports(VkPhysicalDevice handle, VkFormat format) {
  return format != VK_FORMAT_UNDEFINED &&
         !Names(Profile(handle)["unsupportedFormats"]).contains(std::to_string(format));
}

void GetPhysicalDeviceFormatProperties(VkPhysicalDevice handle, VkFormat format, VkFormatProperties* out) {
  constexpr VkFormatFeatureFlags kUpToTransfers = (VK_FORMAT_FEATURE_TRANSFER_DST_BIT << 1) - 1;
  const VkFormatFeatureFlags features = Supports(handle, format) ? kUpToTransfers : 0;
  *out = {features, features, features};
}

void GetPhysicalDeviceFormatProperties2(VkPhysicalDevice handle, VkFormat format, VkFormatProperties2* out) {
  GetPhysicalDeviceFormatProperties(handle, format, &out->formatProperties);
  if (auto* wide = FindStructure<VkFormatProperties3>(out, VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3)) {
    wide->linearTilingFeatures = wide->optimalTilingFeatures = wide->bufferFeatures =
        out->formatProperties.bufferFeatures;
  }
  if (auto* list = FindStructure<VkDrmFormatModifierPropertiesListEXT>(
          out, VK_STRUCTURE_TYPE_DRM_FORMAT_MODIFIER_PROPERTIES_LIST_EXT)) {
    ListModifiers(Profile(handle), format, out->formatProperties.bufferFeatures, *list);
  }
}

VkResult GetPhysicalDeviceImageFormatProperties(VkPhysicalDevice handle, VkFormat format, VkImageType type,
                                                VkImageTiling, VkImageUsageFlags, VkImageCreateFlags,
                                                VkImageFormatProperties* out) {
  if (!Supports(handle, format)) return VK_ERROR_FORMAT_NOT_SUPPORTED;
  const bool volume = type == VK_IMAGE_TYPE_3D;
  *out = {{kMaxExtent, type == VK_IMAGE_TYPE_1D ? 1 : kMaxExtent, volume ? kMaxExtent : 1},
          std::bit_width(kMaxExtent),
          volume ? 1 : kMaxLayers,
          kSampleCounts,
          uint64_t{1} << 40};
  return VK_SUCCESS;
}

VkResult GetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice handle, const VkPhysicalDeviceImageFormatInfo2* info,
                                                 VkImageFormatProperties2* out) {
  const auto* modifier = FindStructure<VkPhysicalDeviceImageDrmFormatModifierInfoEXT>(
      info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_DRM_FORMAT_MODIFIER_INFO_EXT);
  Require((modifier != nullptr) == (info->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT),
          "a modifier has to be named with its tiling, and only then");
  if (modifier != nullptr) {
    const std::optional<Setting> found = FindModifier(Profile(handle), modifier->drmFormatModifier);
    if (!found || (info->usage & (*found)["lacksUsage"].U32())) return VK_ERROR_FORMAT_NOT_SUPPORTED;
  }
  const auto* external = FindStructure<VkPhysicalDeviceExternalImageFormatInfo>(
      info, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
  if (external != nullptr && external->handleType != 0) {
    const VkExternalMemoryProperties support = ExternalSupport(Profile(handle), "image", external->handleType);
    if (support.externalMemoryFeatures == 0) return VK_ERROR_FORMAT_NOT_SUPPORTED;
    auto* answer =
        FindStructure<VkExternalImageFormatProperties>(out, VK_STRUCTURE_TYPE_EXTERNAL_IMAGE_FORMAT_PROPERTIES);
    if (answer != nullptr) answer->externalMemoryProperties = support;
  }
  return GetPhysicalDeviceImageFormatProperties(handle, info->format, info->type, info->tiling, info->usage,
                                                info->flags, &out->imageFormatProperties);
}

void GetPhysicalDeviceExternalBufferProperties(VkPhysicalDevice handle, const VkPhysicalDeviceExternalBufferInfo* info,
                                               VkExternalBufferProperties* out) {
  out->externalMemoryProperties = ExternalSupport(Profile(handle), "buffer", info->handleType);
}

// The loader refuses a driver that lacks this.
void GetPhysicalDeviceSparseImageFormatProperties(VkPhysicalDevice, VkFormat, VkImageType, VkSampleCountFlagBits,
                                                  VkImageUsageFlags, VkImageTiling, uint32_t* count,
                                                  VkSparseImageFormatProperties*) {
  *count = 0;
}

}  // namespace

Commands PhysicalDeviceCommands() {
  return {
      COMMAND(GetPhysicalDeviceProperties),
      COMMAND(GetPhysicalDeviceProperties2),
      COMMAND(GetPhysicalDeviceMemoryProperties),
      COMMAND(GetPhysicalDeviceMemoryProperties2),
      COMMAND(GetPhysicalDeviceQueueFamilyProperties),
      COMMAND(GetPhysicalDeviceQueueFamilyProperties2),
      COMMAND(GetPhysicalDeviceFormatProperties),
      COMMAND(GetPhysicalDeviceFormatProperties2),
      COMMAND(GetPhysicalDeviceImageFormatProperties),
      COMMAND(GetPhysicalDeviceImageFormatProperties2),
      COMMAND(GetPhysicalDeviceExternalBufferProperties),
      COMMAND(GetPhysicalDeviceSparseImageFormatProperties),
  };
}

}  // namespace test_driver
