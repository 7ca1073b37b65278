// Making and binding buffers and images.
#include "vulkan/calls.h"
#include "vulkan/image_info.h"

namespace vkmem {
namespace {

void MemoryRequirements(State& state, const Resource& resource, uint32_t plane) {
  const auto [memory, prefers_dedicated, requires_dedicated] = resource.GetRequirements(plane);
  state.results[0] = static_cast<double>(memory.size);
  state.results[1] = static_cast<double>(memory.alignment);
  state.results[2] = memory.memoryTypeBits;
  state.results[3] = prefers_dedicated ? 1 : 0;
  state.results[4] = requires_dedicated ? 1 : 0;
}

// The requirements go with the id: every caller wants them, and a second call would cost more than the driver does.
uint32_t Add(State& state, std::shared_ptr<Resource> resource) {
  MemoryRequirements(state, *resource, 0);
  return state.All<Resource>().Add(std::move(resource));
}

// It is an error to ask for the requirements of an Android or QNX image before it is bound.
uint32_t AddImage(State& state, Device& device, const VkImageCreateInfo& info, Napi::Object options) {
  constexpr uint32_t kSizedByMemory = VK_EXTERNAL_MEMORY_HANDLE_TYPE_ANDROID_HARDWARE_BUFFER_BIT_ANDROID |
                                      VK_EXTERNAL_MEMORY_HANDLE_TYPE_SCREEN_BUFFER_BIT_QNX;
  const uint32_t handle_types = Member(options, "handleTypes");
  auto image = std::make_shared<Resource>(device, info, handle_types);
  if ((handle_types & kSizedByMemory) != 0) return state.All<Resource>().Add(std::move(image));
  return Add(state, std::move(image));
}

uint32_t CreateBuffer(State& state, Device& device, uint64_t size, uint32_t usage, uint32_t flags,
                      uint32_t handle_types) {
  auto info = Blank<VkBufferCreateInfo>(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
  info.flags = flags;
  info.size = size;
  info.usage = usage;
  return Add(state, std::make_shared<Resource>(device, info, handle_types));
}

uint32_t CreateImage(State& state, Device& device, Napi::Object image) {
  VkImageCreateInfo info = ReadImageInfo(image);
  auto layout = Blank<VkImageDrmFormatModifierExplicitCreateInfoEXT>(
      VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
  std::vector<VkSubresourceLayout> planes;
  if (info.tiling == kModifierTiling) {
    planes = ReadPlanes(image);
    layout.drmFormatModifier = ReadModifier(image);
    layout.drmFormatModifierPlaneCount = static_cast<uint32_t>(planes.size());
    layout.pPlaneLayouts = planes.data();
    Chain(info, layout);
  }
  return AddImage(state, device, info, image);
}

uint32_t CreateImageWithModifiers(State& state, Device& device, Napi::Object image, Napi::BigUint64Array modifiers) {
  const VkImageDrmFormatModifierListCreateInfoEXT list{VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT,
                                                       nullptr, static_cast<uint32_t>(modifiers.ElementLength()),
                                                       modifiers.Data()};
  VkImageCreateInfo info = ReadImageInfo(image);
  info.pNext = &list;
  return AddImage(state, device, info, image);
}

Napi::BigInt ImageModifier(State& state, const Resource& image) {
  auto chosen =
      Blank<VkImageDrmFormatModifierPropertiesEXT>(VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_PROPERTIES_EXT);
  Check(image.device().vkGetImageDrmFormatModifierPropertiesEXT(image.device().handle, image.image(), &chosen),
        "vkGetImageDrmFormatModifierPropertiesEXT");
  return Napi::BigInt::New(state.env, chosen.drmFormatModifier);
}

void* ResourceHandle(State& /*state*/, const Resource& resource) {
  return resource.buffer() != nullptr ? static_cast<void*>(resource.buffer()) : resource.image();
}

void Bind(State& /*state*/, Resource& resource, const Memory& memory, uint64_t offset) {
  resource.Bind(memory, offset);
}

void BindPlanes(State& /*state*/, Resource& image, const std::vector<std::shared_ptr<Memory>>& memories) {
  image.BindPlanes(memories);
}

Napi::Object SubresourceLayout(State& state, const Resource& image, uint32_t mip_level, uint32_t array_layer,
                               VkImageAspectFlags aspect) {
  const VkImageSubresource subresource{aspect, mip_level, array_layer};
  VkSubresourceLayout layout{};
  image.device().vkGetImageSubresourceLayout(image.device().handle, image.image(), &subresource, &layout);
  return Record(state.env)("offset", layout.offset)("rowPitch", layout.rowPitch)("depthPitch", layout.depthPitch)
      .object;
}

}  // namespace

void ExportResourceCalls(State& state, Napi::Object exports) {
  Export<CreateBuffer>(state, exports, "createBuffer");
  Export<CreateImage>(state, exports, "createImage");
  Export<CreateImageWithModifiers>(state, exports, "createImageWithModifiers");
  Export<ImageModifier>(state, exports, "imageModifier");
  Export<MemoryRequirements>(state, exports, "memoryRequirements");
  Export<Drop<Resource>>(state, exports, "destroyResource");
  Export<ResourceHandle>(state, exports, "resourceHandle");
  Export<Bind>(state, exports, "bind");
  Export<BindPlanes>(state, exports, "bindPlanes");
  Export<SubresourceLayout>(state, exports, "subresourceLayout");
}

}  // namespace vkmem
