#pragma once

#include <napi.h>

#include <string>
#include <vector>

#include "vulkan/structures.h"

namespace vkmem {

inline uint32_t Member(Napi::Object object, const char* key) {
  return object.Get(key).As<Napi::Number>().Uint32Value();
}

// From the ImageInfo of lib/device/image-info.ts.
inline VkImageCreateInfo ReadImageInfo(Napi::Object image) {
  const auto extent = image.Get("extent").As<Napi::Object>();
  auto info = Blank<VkImageCreateInfo>(VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO);
  info.flags = Member(image, "flags");
  info.imageType = static_cast<VkImageType>(Member(image, "imageType"));
  info.format = static_cast<VkFormat>(Member(image, "format"));
  info.extent = {Member(extent, "width"), Member(extent, "height"), Member(extent, "depth")};
  info.mipLevels = Member(image, "mipLevels");
  info.arrayLayers = Member(image, "arrayLayers");
  info.samples = static_cast<VkSampleCountFlagBits>(Member(image, "samples"));
  info.tiling = static_cast<VkImageTiling>(Member(image, "tiling"));
  info.usage = Member(image, "usage");
  return info;
}

inline constexpr auto kModifierTiling = static_cast<VkImageTiling>(1000158000);

// The modifier of an ImageInfo whose tiling is kModifierTiling.
inline uint64_t ReadModifier(Napi::Object image) {
  return std::stoull(image.Get("drm").As<Napi::Object>().Get("modifier").As<Napi::String>().Utf8Value(), nullptr, 16);
}

// Its planes.
inline std::vector<VkSubresourceLayout> ReadPlanes(Napi::Object image) {
  const auto planes = image.Get("drm").As<Napi::Object>().Get("planes").As<Napi::Array>();
  std::vector<VkSubresourceLayout> layouts(planes.Length());
  for (uint32_t i = 0; i < layouts.size(); ++i) {
    const auto plane = planes.Get(i).As<Napi::Object>();
    layouts[i].offset = static_cast<uint64_t>(plane.Get("offset").As<Napi::Number>().Int64Value());
    layouts[i].rowPitch = Member(plane, "stride");
  }
  return layouts;
}

}  // namespace vkmem
