// The commands of a command buffer: copies and barriers. Each is checked now and carried out when the queue runs it.
#include <cstring>
#include <span>

#include "command.h"
#include "queue.h"
#include "resource.h"

namespace test_driver {
namespace {

Work& Recording(VkCommandBuffer handle) {
  auto& commands = Get<CommandBuffer>(handle);
  Require(commands.state == CommandBuffer::State::kRecording, "the command buffer is not recording");
  return commands.work;
}

// The reference stays good for a step, since a submission is refused if anything it uses is gone.
template <typename T>
T& Use(Work& work, const void* handle, VkFlags usage = 0) {
  T& resource = Get<T>(handle);
  Require(Find<Memory>(resource.memory) != nullptr, "the resource is not bound to live memory");
  Require((resource.usage & usage) == usage, "the resource's usage does not allow this transfer");
  work.uses.insert(work.uses.end(), {handle, resource.memory});
  return resource;
}

bool Fits(uint64_t offset, uint64_t size, uint64_t whole) {
  return size > 0 && offset <= whole && size <= whole - offset;
}

void CmdCopyBuffer(VkCommandBuffer commands, VkBuffer source, VkBuffer target, uint32_t count,
                   const VkBufferCopy* regions) {
  Work& work = Recording(commands);
  auto& from = Use<Buffer>(work, source, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  auto& to = Use<Buffer>(work, target, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  for (const VkBufferCopy& region : std::span(regions, count)) {
    Require(Fits(region.srcOffset, region.size, from.size) && Fits(region.dstOffset, region.size, to.size),
            "the region is empty or outside a buffer");
    const std::byte* read = from.Bytes() + region.srcOffset;
    std::byte* write = to.Bytes() + region.dstOffset;
    Require(from.memory != to.memory || read + region.size <= write || write + region.size <= read,
            "the regions overlap");
    work.steps.emplace_back([read, write, size = region.size] { std::memcpy(write, read, size); });
  }
}

void CopyTexels(Work& work, Buffer& buffer, Image& image, VkImageLayout layout, const VkBufferImageCopy& region,
                bool to_image) {
  const VkExtent3D extent = region.imageExtent;
  const VkOffset3D origin = region.imageOffset;
  const uint64_t row = uint64_t{extent.width} * image.texel_size;
  const uint64_t row_pitch = region.bufferRowLength ? uint64_t{region.bufferRowLength} * image.texel_size : row;
  const uint64_t slice_pitch = row_pitch * (region.bufferImageHeight ? region.bufferImageHeight : extent.height);
  const VkImageLayout best = to_image ? VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
  Require(layout == best || layout == VK_IMAGE_LAYOUT_GENERAL, "the layout does not allow this transfer");
  Require(region.bufferOffset % image.texel_size == 0, "the buffer offset is no multiple of the texel size");
  for (uint32_t layer = 0; layer < region.imageSubresource.layerCount; layer++) {
    Subresource& part = image.At(region.imageSubresource.mipLevel, region.imageSubresource.baseArrayLayer + layer);
    Require(Fits(origin.x, extent.width, part.extent.width) && Fits(origin.y, extent.height, part.extent.height) &&
                Fits(origin.z, extent.depth, part.extent.depth),
            "the region is empty or outside the image");
    const uint64_t start = region.bufferOffset + slice_pitch * extent.depth * layer;
    Require(Fits(start, slice_pitch * (extent.depth - 1) + row_pitch * (extent.height - 1) + row, buffer.size),
            "the region is outside the buffer");
    work.steps.emplace_back([=, &buffer, &image, &part] {
      Require(part.layout == layout, "a copy found the image in another layout than it was told");
      for (uint32_t z = 0; z < extent.depth; z++) {
        for (uint32_t y = 0; y < extent.height; y++) {
          std::byte* texels = image.Texel(part, origin.x, origin.y + y, origin.z + z);
          std::byte* bytes = buffer.Bytes() + start + z * slice_pitch + y * row_pitch;
          std::memcpy(to_image ? texels : bytes, to_image ? bytes : texels, row);
        }
      }
    });
  }
}

void CmdCopyBufferToImage(VkCommandBuffer commands, VkBuffer source, VkImage target, VkImageLayout layout,
                          uint32_t count, const VkBufferImageCopy* regions) {
  Work& work = Recording(commands);
  auto& buffer = Use<Buffer>(work, source, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  auto& image = Use<Image>(work, target, VK_IMAGE_USAGE_TRANSFER_DST_BIT);
  for (const auto& region : std::span(regions, count)) CopyTexels(work, buffer, image, layout, region, true);
}

void CmdCopyImageToBuffer(VkCommandBuffer commands, VkImage source, VkImageLayout layout, VkBuffer target,
                          uint32_t count, const VkBufferImageCopy* regions) {
  Work& work = Recording(commands);
  auto& image = Use<Image>(work, source, VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
  auto& buffer = Use<Buffer>(work, target, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  for (const auto& region : std::span(regions, count)) CopyTexels(work, buffer, image, layout, region, false);
}

// Leaving the undefined layout really discards the texels.
void Transition(Image& image, const VkImageMemoryBarrier& barrier) {
  const VkImageSubresourceRange& range = barrier.subresourceRange;
  const uint32_t levels =
      range.levelCount == VK_REMAINING_MIP_LEVELS ? image.levels - range.baseMipLevel : range.levelCount;
  const uint32_t layers =
      range.layerCount == VK_REMAINING_ARRAY_LAYERS ? image.layers - range.baseArrayLayer : range.layerCount;
  const bool from_outside = barrier.srcQueueFamilyIndex == VK_QUEUE_FAMILY_EXTERNAL ||
                            barrier.srcQueueFamilyIndex == VK_QUEUE_FAMILY_FOREIGN_EXT;
  for (uint32_t level = 0; level < levels; level++) {
    for (uint32_t layer = 0; layer < layers; layer++) {
      Subresource& part = image.At(range.baseMipLevel + level, range.baseArrayLayer + layer);
      if (barrier.oldLayout == VK_IMAGE_LAYOUT_UNDEFINED) {
        std::memset(image.Bytes() + part.place.offset, 0xdd, part.place.size);
      } else {
        Require(from_outside || part.layout == barrier.oldLayout,
                "a barrier found the image in another layout than it was told");
      }
      part.layout = barrier.newLayout;
    }
  }
}

void CmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags, VkPipelineStageFlags, VkDependencyFlags,
                        uint32_t, const VkMemoryBarrier*, uint32_t buffer_count, const VkBufferMemoryBarrier* buffers,
                        uint32_t image_count, const VkImageMemoryBarrier* images) {
  Work& work = Recording(commands);
  Script& script = *Get<CommandBuffer>(commands).script;
  for (const auto& barrier : std::span(buffers, buffer_count)) {
    Use<Buffer>(work, barrier.buffer);
    script.Record("barriers", Json::Object({{"buffer", barrier.buffer},
                                            {"srcQueueFamilyIndex", barrier.srcQueueFamilyIndex},
                                            {"dstQueueFamilyIndex", barrier.dstQueueFamilyIndex}}));
  }
  for (const auto& barrier : std::span(images, image_count)) {
    work.steps.emplace_back([&image = Use<Image>(work, barrier.image), barrier] { Transition(image, barrier); });
    script.Record("barriers", Json::Object({{"image", barrier.image},
                                            {"srcQueueFamilyIndex", barrier.srcQueueFamilyIndex},
                                            {"dstQueueFamilyIndex", barrier.dstQueueFamilyIndex},
                                            {"oldLayout", barrier.oldLayout},
                                            {"newLayout", barrier.newLayout}}));
  }
}

}  // namespace

Commands RecordingCommands() {
  return {COMMAND(CmdCopyBuffer), COMMAND(CmdCopyBufferToImage), COMMAND(CmdCopyImageToBuffer),
          COMMAND(CmdPipelineBarrier)};
}

}  // namespace test_driver
