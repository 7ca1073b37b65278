// Making and binding buffers and images.
#include "vulkan/calls.h"
#include "vulkan/image_info.h"

namespace vkmem {
namespace {

// The requirements go with the id: every caller wants them, and a second call would cost more than the driver does.
uint32_t Add(State& state, std::shared_ptr<Resource> resource) {
  const auto [memory, prefers_dedicated, requires_dedicated] = resource->GetRequirements();
  state.results[0] = static_cast<double>(memory.size);
  state.results[1] = static_cast<double>(memory.alignment);
  state.results[2] = memory.memoryTypeBits;
  state.results[3] = prefers_dedicated ? 1 : 0;
  state.results[4] = requires_dedicated ? 1 : 0;
  return state.All<Resource>().Add(std::move(resource));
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
  return Add(state, std::make_shared<Resource>(device, ReadImageInfo(image), Member(image, "handleTypes")));
}

void* ResourceHandle(State& /*state*/, const Resource& resource) {
  return resource.buffer() != nullptr ? static_cast<void*>(resource.buffer()) : resource.image();
}

void Bind(State& /*state*/, Resource& resource, const Memory& memory, uint64_t offset) {
  resource.Bind(memory, offset);
}

Napi::Object SubresourceLayout(State& state, const Resource& image, uint32_t mip_level, uint32_t array_layer) {
  const VkImageSubresource subresource{VK_IMAGE_ASPECT_COLOR_BIT, mip_level, array_layer};
  VkSubresourceLayout layout{};
  image.device().vkGetImageSubresourceLayout(image.device().handle, image.image(), &subresource, &layout);
  return Record(state.env)("offset", layout.offset)("rowPitch", layout.rowPitch)("depthPitch", layout.depthPitch)
      .object;
}

}  // namespace

void ExportResourceCalls(State& state, Napi::Object exports) {
  Export<CreateBuffer>(state, exports, "createBuffer");
  Export<CreateImage>(state, exports, "createImage");
  Export<Drop<Resource>>(state, exports, "destroyResource");
  Export<ResourceHandle>(state, exports, "resourceHandle");
  Export<Bind>(state, exports, "bind");
  Export<SubresourceLayout>(state, exports, "subresourceLayout");
}

}  // namespace vkmem
