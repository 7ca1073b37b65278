// Buffers and images: making them, their memory requirements, and binding.
#include "resource.h"

#include <bit>
#include <span>

#include "command.h"
#include "device.h"
#include "modifier.h"

namespace test_driver {

std::byte* Binding::Bytes() const {
  auto& bound = Get<Memory>(memory);
  bound.written = true;
  return bound.data + offset;
}

namespace {

Setting ProfileOf(const Resource& resource) { return static_cast<Device*>(resource.parent)->profile(); }

VkResult CreateBuffer(VkDevice device, const VkBufferCreateInfo* info, const VkAllocationCallbacks*, VkBuffer* out) {
  Require(info->size > 0 && info->usage != 0, "the size or the usage is 0");
  if (info->size > Get<Device>(device).profile()["limits"]["maxBufferSize"].U64()) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  auto& buffer = Create<Buffer>(&Get<Device>(device));
  buffer.size = info->size;
  buffer.usage = info->usage;
  buffer.is_protected = info->flags & VK_BUFFER_CREATE_PROTECTED_BIT;
  const auto* external =
      FindStructure<VkExternalMemoryBufferCreateInfo>(info, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
  if (external != nullptr) buffer.handle_types = external->handleTypes;
  *out = buffer.As<VkBuffer>();
  return VK_SUCCESS;
}

VkResult CreateImage(VkDevice device, const VkImageCreateInfo* info, const VkAllocationCallbacks*, VkImage* out) {
  const auto [width, height, depth] = info->extent;
  Require(std::min({width, height, depth, info->mipLevels, info->arrayLayers, info->usage}) > 0,
          "an extent, a count or the usage is 0");
  Require(info->mipLevels <= 32 && std::max({width, height, depth}) >> (info->mipLevels - 1) > 0,
          "there are too many mip levels");
  const auto* external =
      FindStructure<VkExternalMemoryImageCreateInfo>(info, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
  const VkExternalMemoryHandleTypeFlags handle_types = external != nullptr ? external->handleTypes : 0;
  Require(handle_types == 0 || info->initialLayout == VK_IMAGE_LAYOUT_UNDEFINED,
          "an external image has to start undefined");
  auto& image = Create<Image>(&Get<Device>(device));
  image.tiling = info->tiling;
  image.linear = info->tiling == VK_IMAGE_TILING_LINEAR;
  image.LayOut(*info);
  if (info->tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT) {
    Require(Get<Device>(device).extensions.contains(VK_EXT_IMAGE_DRM_FORMAT_MODIFIER_EXTENSION_NAME),
            "modifiers are not enabled");
    if (const VkResult result = ApplyModifier(ProfileOf(image), *info, image); result != VK_SUCCESS) {
      Destroy(image);
      return result;
    }
  }
  image.usage = info->usage;
  image.is_protected = info->flags & VK_IMAGE_CREATE_PROTECTED_BIT;
  image.is_transient = info->usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
  image.handle_types = handle_types;
  *out = image.As<VkImage>();
  return VK_SUCCESS;
}

size_t MemoryPlane(const Image& image, VkImageAspectFlags aspect) {
  const size_t plane = std::countr_zero(aspect / VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT);
  Require(plane < image.memory_planes.size(), "the image has no such memory plane");
  return plane;
}

VkResult GetImageDrmFormatModifierPropertiesEXT(VkDevice device, VkImage handle,
                                                VkImageDrmFormatModifierPropertiesEXT* out) {
  const auto& image = Get<Image>(device, handle);
  Require(!image.memory_planes.empty(), "the image has no modifier");
  out->drmFormatModifier = image.modifier;
  return VK_SUCCESS;
}

void GetImageSubresourceLayout(VkDevice device, VkImage handle, const VkImageSubresource* which,
                               VkSubresourceLayout* out) {
  auto& image = Get<Image>(device, handle);
  Require(image.tiling != VK_IMAGE_TILING_OPTIMAL, "the image is not linear");
  *out = image.memory_planes.empty() ? image.At(which->aspectMask, which->mipLevel, which->arrayLayer).place
                                     : image.memory_planes[MemoryPlane(image, which->aspectMask)];
}

VkMemoryRequirements Requirements(const Resource& resource) {
  const Setting profile = ProfileOf(resource);
  uint32_t bits = 0;
  for (uint32_t i = 0, count = profile["types"]["length"].U32(); i < count; i++) {
    const uint32_t flags = profile["types"].At(i)["propertyFlags"].U32();
    if (resource.is_protected != ((flags & VK_MEMORY_PROPERTY_PROTECTED_BIT) != 0)) continue;
    if (resource.is_transient || !(flags & VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT)) bits |= 1U << i;
  }
  const Setting rules = profile[resource.kind];
  bits &= rules["memoryTypeBits"].U32();
  if (resource.handle_types != 0) bits &= rules["externalMemoryTypeBits"].U32();
  const uint64_t alignment = rules["alignment"].U64();
  return {AlignUp(resource.size, alignment), alignment, bits};
}

VkMemoryRequirements PlaneRequirements(const Image& image, size_t plane) {
  VkMemoryRequirements needs = Requirements(image);
  needs.size = AlignUp(image.memory_planes[plane].offset + image.memory_planes[plane].size, needs.alignment);
  return needs;
}

template <typename T, typename Handle>
void GetRequirements(VkDevice device, Handle handle, VkMemoryRequirements* out) {
  *out = Requirements(Get<T>(device, handle));
}

void FillRequirements(const Resource& resource, VkMemoryRequirements2* out) {
  out->memoryRequirements = Requirements(resource);
  if (auto* dedicated =
          FindStructure<VkMemoryDedicatedRequirements>(out, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS)) {
    dedicated->prefersDedicatedAllocation = ProfileOf(resource)[resource.kind]["prefersDedicated"].On();
    dedicated->requiresDedicatedAllocation = ProfileOf(resource)[resource.kind]["requiresDedicated"].On();
  }
}

void GetBufferMemoryRequirements2(VkDevice device, const VkBufferMemoryRequirementsInfo2* info,
                                  VkMemoryRequirements2* out) {
  FillRequirements(Get<Buffer>(device, info->buffer), out);
}

void GetImageMemoryRequirements2(VkDevice device, const VkImageMemoryRequirementsInfo2* info,
                                 VkMemoryRequirements2* out) {
  const auto& image = Get<Image>(device, info->image);
  const auto* plane =
      FindStructure<VkImagePlaneMemoryRequirementsInfo>(info, VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO);
  Require(image.disjoint() == (plane != nullptr), "a plane has to be named if the image is disjoint, and only then");
  constexpr VkFlags kSizedByMemory = VK_EXTERNAL_MEMORY_HANDLE_TYPE_ANDROID_HARDWARE_BUFFER_BIT_ANDROID |
                                     VK_EXTERNAL_MEMORY_HANDLE_TYPE_SCREEN_BUFFER_BIT_QNX;
  Require((image.handle_types & kSizedByMemory) == 0 || image.memory != nullptr,
          "the image has no requirements until it is bound");
  FillRequirements(image, out);
  if (plane != nullptr) out->memoryRequirements = PlaneRequirements(image, MemoryPlane(image, plane->planeAspect));
}

bool NeedsDedicated(const Resource& resource, VkExternalMemoryHandleTypeFlags handle_types) {
  for (uint32_t type = 1; type != 0; type <<= 1) {
    if (!(handle_types & type)) continue;
    const auto features = ExternalSupport(ProfileOf(resource), resource.kind, type).externalMemoryFeatures;
    if (features & VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT) return true;
  }
  return ProfileOf(resource)[resource.kind]["requiresDedicated"].On();
}

void BindPart(const Resource& resource, const VkMemoryRequirements& needs, const Memory& memory, VkDeviceSize offset,
              Binding& binding) {
  const VkExternalMemoryHandleTypeFlags external = memory.exportable_as | memory.imported_as;
  Require(binding.memory == VK_NULL_HANDLE, "the resource is already bound");
  Require(needs.memoryTypeBits >> memory.type_index & 1, "the resource cannot live in this memory type");
  Require(offset % needs.alignment == 0, "the offset is not aligned");
  Require(offset <= memory.size && needs.size <= memory.size - offset, "the resource does not fit");
  Require(external == 0 || (external & resource.handle_types),
          "the resource was not made for the memory's handle types");
  if (memory.dedicated_to != nullptr) {
    Require(memory.dedicated_to == resource.As<const void*>() && offset == 0,
            "the memory is dedicated to another resource, or the offset is not 0");
  } else {
    Require(!NeedsDedicated(resource, external), "the resource needs dedicated memory");
  }
  binding = {memory.As<VkDeviceMemory>(), offset};
}

template <typename T, typename Handle>
VkResult Bind(VkDevice device, Handle handle, VkDeviceMemory memory, VkDeviceSize offset) {
  auto& resource = Get<T>(device, handle);
  if constexpr (std::is_same_v<T, Image>) Require(!resource.disjoint(), "a disjoint image is bound plane by plane");
  BindPart(resource, Requirements(resource), Get<Memory>(device, memory), offset, resource);
  return VK_SUCCESS;
}

VkResult BindBufferMemory2(VkDevice device, uint32_t count, const VkBindBufferMemoryInfo* infos) {
  for (const auto& info : std::span(infos, count)) Bind<Buffer>(device, info.buffer, info.memory, info.memoryOffset);
  return VK_SUCCESS;
}

VkResult BindImageMemory2(VkDevice device, uint32_t count, const VkBindImageMemoryInfo* infos) {
  for (const auto& info : std::span(infos, count)) {
    const auto* part = FindStructure<VkBindImagePlaneMemoryInfo>(&info, VK_STRUCTURE_TYPE_BIND_IMAGE_PLANE_MEMORY_INFO);
    if (part == nullptr) {
      Bind<Image>(device, info.image, info.memory, info.memoryOffset);
      continue;
    }
    auto& image = Get<Image>(device, info.image);
    Require(count == image.plane_bindings.size(), "the image is not disjoint, or not all its planes are bound at once");
    const size_t plane = MemoryPlane(image, part->planeAspect);
    BindPart(image, PlaneRequirements(image, plane), Get<Memory>(device, info.memory), info.memoryOffset,
             image.plane_bindings[plane]);
  }
  return VK_SUCCESS;
}

VkDeviceAddress GetBufferDeviceAddress(VkDevice device, const VkBufferDeviceAddressInfo* info) {
  const auto& buffer = Get<Buffer>(device, info->buffer);
  Require(Get<Device>(device).features.contains("bufferDeviceAddress"), "bufferDeviceAddress is not enabled");
  Require(buffer.usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT, "the buffer's usage has no device address");
  Require(Get<Memory>(buffer.memory).flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, "the memory has no device address");
  return reinterpret_cast<uintptr_t>(buffer.Bytes());
}

}  // namespace

Commands ResourceCommands() {
  return {
      COMMAND(CreateBuffer),
      COMMAND(CreateImage),
      COMMAND_AS(DestroyBuffer, DestroyChild<Buffer, VkBuffer>),
      COMMAND_AS(DestroyImage, DestroyChild<Image, VkImage>),
      COMMAND(GetImageSubresourceLayout),
      COMMAND(GetImageDrmFormatModifierPropertiesEXT).Needs(VK_EXT_IMAGE_DRM_FORMAT_MODIFIER_EXTENSION_NAME),
      COMMAND_AS(GetBufferMemoryRequirements, GetRequirements<Buffer, VkBuffer>),
      COMMAND_AS(GetImageMemoryRequirements, GetRequirements<Image, VkImage>),
      COMMAND(GetBufferMemoryRequirements2),
      COMMAND(GetImageMemoryRequirements2),
      COMMAND_AS(BindBufferMemory, Bind<Buffer, VkBuffer>),
      COMMAND_AS(BindImageMemory, Bind<Image, VkImage>),
      COMMAND(BindBufferMemory2),
      COMMAND(BindImageMemory2),
      COMMAND(GetBufferDeviceAddress).Since(VK_API_VERSION_1_2),
      COMMAND_AS(GetBufferDeviceAddressKHR, GetBufferDeviceAddress).Needs(VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME),
  };
}

}  // namespace test_driver
