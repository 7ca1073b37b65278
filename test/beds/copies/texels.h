// Where the texels of a copy lie. A linear image has the layout that its driver reports. Any other is stored tightly
// packed, which always fits its memory: there is no real tiling and no compression.
#pragma once

#include "memory.h"

namespace copies {

/// One aspect of a format. An uncompressed texel is a block of 1 x 1.
struct Block {
  VkExtent3D extent;
  /// The bytes that are copied, and how far apart blocks lie in a buffer. They differ for 24-bit depth.
  size_t size;
  size_t buffer_stride;
};

/// The first block of a box, and the distances from one block to the next along each axis.
struct Box {
  std::byte* start;
  size_t stride;
  size_t row_pitch;
  /// To the next depth slice of a 3D image, or else to the next array layer.
  size_t slice_pitch;
};

Block BlockOf(VkImage image, VkImageAspectFlags aspect);

/// `subresource` names one aspect.
Box ImageBox(HostAccess& access, VkImage image, const VkImageSubresourceLayers& subresource, VkOffset3D offset);
Box BufferBox(HostAccess& access, VkBuffer buffer, const Block& block, const VkBufferImageCopy& region);

/// `extent` is in texels, and its depth counts slices or layers.
void CopyBox(const Box& from, const Box& to, const Block& block, VkExtent3D extent);

}  // namespace copies
