#include "texels.h"

#include <drm/drm_fourcc.h>
#include <vulkan/utility/vk_format_utils.h>

#include <algorithm>
#include <bit>
#include <cstring>

namespace copies {
namespace {

size_t CountBlocks(uint32_t texels, uint32_t per_block) { return (texels + per_block - 1) / per_block; }

size_t DepthSize(VkFormat format) { return vkuFormatDepthSize(format) / 8; }

VkImageAspectFlagBits PlaneAspect(uint32_t plane) {
  return static_cast<VkImageAspectFlagBits>(VK_IMAGE_ASPECT_PLANE_0_BIT << plane);
}

/// How far apart the blocks of an image lie. A stencil value follows its depth value.
size_t PackedStride(VkFormat format, const Block& block) {
  return vkuFormatIsDepthAndStencil(format) ? DepthSize(format) + 1 : block.size;
}

/// One mip level of one plane, with all its layers, at offset 0.
VkSubresourceLayout PackedLevel(VkImage image, VkImageAspectFlags aspect, uint32_t level) {
  const VkImageCreateInfo& info = Images().at(image).info;
  const Block block = BlockOf(image, aspect);
  const VkExtent2D divisor = vkuFindMultiplaneExtentDivisors(info.format, static_cast<VkImageAspectFlagBits>(aspect));
  const auto at_level = [&](uint32_t texels) { return std::max(1U, texels >> level); };
  VkSubresourceLayout layout{};
  layout.rowPitch =
      CountBlocks(at_level(info.extent.width), divisor.width * block.extent.width) * PackedStride(info.format, block);
  layout.depthPitch = layout.rowPitch * CountBlocks(at_level(info.extent.height), divisor.height * block.extent.height);
  layout.arrayPitch = layout.depthPitch * at_level(info.extent.depth);
  layout.size = layout.arrayPitch * info.arrayLayers;
  return layout;
}

VkSubresourceLayout DriverLayout(VkImage image, VkImageAspectFlags aspect, uint32_t level) {
  VkDevice device = Images().at(image).device;
  const VkImageSubresource subresource{aspect, level, 0};
  VkSubresourceLayout layout{};
  DRIVER(device, vkGetImageSubresourceLayout)(device, image, &subresource, &layout);
  return layout;
}

bool HasLinearModifier(VkImage image) {
  VkDevice device = Images().at(image).device;
  VkImageDrmFormatModifierPropertiesEXT properties{VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_PROPERTIES_EXT};
  DRIVER(device, vkGetImageDrmFormatModifierPropertiesEXT)(device, image, &properties);
  return properties.drmFormatModifier == DRM_FORMAT_MOD_LINEAR;
}

bool IsDisjoint(const VkImageCreateInfo& info) { return (info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0; }

/// The layout of a mip level's first layer.
VkSubresourceLayout LevelLayout(VkImage image, VkImageAspectFlags aspect, uint32_t level) {
  const VkImageCreateInfo& info = Images().at(image).info;
  if (info.tiling == VK_IMAGE_TILING_LINEAR) return DriverLayout(image, aspect, level);

  const uint32_t plane = PlaneIndex(aspect);
  VkSubresourceLayout layout = PackedLevel(image, aspect, level);
  for (uint32_t larger = 0; larger < level; larger++) layout.offset += PackedLevel(image, aspect, larger).size;
  if (info.tiling == VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT) {
    const VkSubresourceLayout own = DriverLayout(image, VK_IMAGE_ASPECT_MEMORY_PLANE_0_BIT_EXT << plane, 0);
    if (HasLinearModifier(image)) return own;
    layout.offset += own.offset;
  } else if (!IsDisjoint(info)) {
    for (uint32_t earlier = 0; earlier < plane; earlier++) {
      for (uint32_t each = 0; each < info.mipLevels; each++) {
        layout.offset += PackedLevel(image, PlaneAspect(earlier), each).size;
      }
    }
  }
  return layout;
}

}  // namespace

Block BlockOf(VkImage image, VkImageAspectFlags aspect) {
  VkFormat format = Images().at(image).info.format;
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) return {{1, 1, 1}, 1, 1};
  if (aspect == VK_IMAGE_ASPECT_DEPTH_BIT) return {{1, 1, 1}, DepthSize(format), std::bit_ceil(DepthSize(format))};
  if (vkuFormatIsMultiplane(format))
    format = vkuFindMultiplaneCompatibleFormat(format, PlaneAspect(PlaneIndex(aspect)));
  const size_t size = vkuFormatTexelBlockSize(format);
  return {vkuFormatTexelBlockExtent(format), size, size};
}

Box ImageBox(HostAccess& access, VkImage image, const VkImageSubresourceLayers& subresource, VkOffset3D offset) {
  const auto& [device, info, bindings] = Images().at(image);
  const VkImageAspectFlags aspect = subresource.aspectMask;
  const Block block = BlockOf(image, aspect);
  const VkSubresourceLayout layout = LevelLayout(image, aspect, subresource.mipLevel);

  Box box{access.BytesOf(bindings.at(IsDisjoint(info) ? PlaneIndex(aspect) : 0)) + layout.offset,
          PackedStride(info.format, block), layout.rowPitch,
          info.imageType == VK_IMAGE_TYPE_3D ? layout.depthPitch : layout.arrayPitch};
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) box.start += DepthSize(info.format);
  box.start += offset.x / block.extent.width * box.stride + offset.y / block.extent.height * box.row_pitch +
               (offset.z + subresource.baseArrayLayer) * box.slice_pitch;
  return box;
}

Box BufferBox(HostAccess& access, VkBuffer buffer, const Block& block, const VkBufferImageCopy& region) {
  // A row length or image height of 0 means tightly packed, and any other is at least the extent.
  const size_t columns = CountBlocks(std::max(region.bufferRowLength, region.imageExtent.width), block.extent.width);
  const size_t rows = CountBlocks(std::max(region.bufferImageHeight, region.imageExtent.height), block.extent.height);
  const size_t row_pitch = columns * block.buffer_stride;
  return {access.BytesOf(Buffers().at(buffer)) + region.bufferOffset, block.buffer_stride, row_pitch, rows * row_pitch};
}

void CopyBox(const Box& from, const Box& to, const Block& block, VkExtent3D extent) {
  const size_t columns = CountBlocks(extent.width, block.extent.width);
  const size_t rows = CountBlocks(extent.height, block.extent.height);
  const size_t run = from.stride == block.size && to.stride == block.size ? columns : 1;
  for (size_t z = 0; z < extent.depth; z++) {
    for (size_t y = 0; y < rows; y++) {
      for (size_t x = 0; x < columns; x += run) {
        const auto at = [&](const Box& box) {
          return box.start + z * box.slice_pitch + y * box.row_pitch + x * box.stride;
        };
        std::memmove(at(to), at(from), run * block.size);
      }
    }
  }
}

}  // namespace copies
