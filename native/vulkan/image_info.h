#pragma once

#include <napi.h>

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

}  // namespace vkmem
