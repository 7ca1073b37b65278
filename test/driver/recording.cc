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
  std::vector<Binding> bindings{resource};
  if constexpr (std::is_same_v<T, Image>) {
    if (resource.disjoint()) bindings = resource.plane_bindings;
  }
  for (const Binding& binding : bindings) {
    Require(Find<Memory>(binding.memory) != nullptr, "the resource is not bound to live memory");
    work.uses.push_back(binding.memory);
  }
  Require((resource.usage & usage) == usage, "the resource's usage does not allow this transfer");
  work.uses.push_back(handle);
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

// The part of one subresource that a copy names, as rows of texel blocks.
struct Box {
  Box(Image& image, const VkImageSubresourceLayers& which, VkOffset3D origin, VkExtent3D extent)
      : image(image),
        part(image.At(which.aspectMask, which.mipLevel, which.baseArrayLayer)),
        aspect(image.aspects[part.plane]),
        origin(origin),
        row_size(uint64_t{Blocks(extent.width, aspect.block.width)} * aspect.block_size),
        rows(Blocks(extent.height, aspect.block.height)),
        slices(extent.depth) {
    Require(which.layerCount == 1, "this driver copies one layer at a time");
    Require(Fits(origin.x, extent.width, part.extent.width) && Fits(origin.y, extent.height, part.extent.height) &&
                Fits(origin.z, extent.depth, part.extent.depth),
            "the region is empty or outside the image");
    const auto whole = [](uint32_t start, uint32_t length, uint32_t block, uint32_t edge) {
      return start % block == 0 && (length % block == 0 || start + length == edge);
    };
    Require(whole(origin.x, extent.width, aspect.block.width, part.extent.width) &&
                whole(origin.y, extent.height, aspect.block.height, part.extent.height),
            "the region cuts a texel block");
  }

  std::byte* Row(VkImageLayout layout, uint32_t row, uint32_t slice) const {
    Require(part.layout == layout, "a copy found the image in another layout than it was told");
    return image.Row(part, origin, row, slice);
  }

  void ForEachRow(VkImageLayout layout, auto visit) const {
    for (uint32_t i = 0; i < rows * slices; i++) visit(Row(layout, i % rows, i / rows), i % rows, i / rows);
  }

  const Image& image;
  const Subresource& part;
  const Aspect& aspect;
  VkOffset3D origin;
  uint64_t row_size;
  uint32_t rows;
  uint32_t slices;
};

void CopyTexels(Work& work, Buffer& buffer, Image& image, VkImageLayout layout, const VkBufferImageCopy& region,
                bool to_image) {
  const Box box(image, region.imageSubresource, region.imageOffset, region.imageExtent);
  const Aspect& aspect = box.aspect;
  const uint64_t given_pitch = uint64_t{region.bufferRowLength} / aspect.block.width * aspect.block_size;
  const uint64_t row_pitch = given_pitch != 0 ? given_pitch : box.row_size;
  const uint64_t slice_pitch =
      row_pitch * (region.bufferImageHeight != 0 ? region.bufferImageHeight / aspect.block.height : box.rows);
  const VkImageLayout best = to_image ? VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
  const bool depth_or_stencil = aspect.mask & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT);
  Require(layout == best || layout == VK_IMAGE_LAYOUT_GENERAL, "the layout does not allow this transfer");
  Require(region.bufferOffset % (depth_or_stencil ? 4 : aspect.block_size) == 0, "the buffer offset is not aligned");
  Require(region.bufferRowLength % aspect.block.width == 0 && row_pitch >= box.row_size,
          "the buffer's rows cut a texel block, or are too short");
  const uint64_t size = slice_pitch * (box.slices - 1) + row_pitch * (box.rows - 1) + box.row_size;
  Require(Fits(region.bufferOffset, size, buffer.size), "the region is outside the buffer");
  work.steps.emplace_back([=, &buffer] {
    box.ForEachRow(layout, [&](std::byte* texels, uint32_t row, uint32_t slice) {
      std::byte* bytes = buffer.Bytes() + region.bufferOffset + slice * slice_pitch + row * row_pitch;
      std::memcpy(to_image ? texels : bytes, to_image ? bytes : texels, box.row_size);
    });
  });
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

void CmdCopyImage(VkCommandBuffer commands, VkImage source, VkImageLayout source_layout, VkImage target,
                  VkImageLayout target_layout, uint32_t count, const VkImageCopy* regions) {
  Work& work = Recording(commands);
  auto& from = Use<Image>(work, source, VK_IMAGE_USAGE_TRANSFER_SRC_BIT);
  auto& to = Use<Image>(work, target, VK_IMAGE_USAGE_TRANSFER_DST_BIT);
  for (const VkImageCopy& region : std::span(regions, count)) {
    const Box read(from, region.srcSubresource, region.srcOffset, region.extent);
    const Box written(to, region.dstSubresource, region.dstOffset, region.extent);
    Require(read.row_size == written.row_size && read.rows == written.rows, "the formats are not compatible");
    work.steps.emplace_back([=] {
      read.ForEachRow(source_layout, [&](std::byte* texels, uint32_t row, uint32_t slice) {
        std::memcpy(written.Row(target_layout, row, slice), texels, read.row_size);
      });
    });
  }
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
  VkImageAspectFlags all = 0;
  for (const Aspect& aspect : image.aspects) all |= aspect.mask;
  Require(range.aspectMask == (all & VK_IMAGE_ASPECT_PLANE_0_BIT ? VkImageAspectFlags{VK_IMAGE_ASPECT_COLOR_BIT} : all),
          "the barrier does not name the image's aspects");
  for (const Aspect& aspect : image.aspects) {
    for (uint32_t i = 0; i < levels * layers; i++) {
      Subresource& part = image.At(aspect.mask, range.baseMipLevel + i / layers, range.baseArrayLayer + i % layers);
      if (barrier.oldLayout == VK_IMAGE_LAYOUT_UNDEFINED) {
        std::memset(image.Start(part), 0xdd, part.place.size);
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
  return {COMMAND(CmdCopyBuffer), COMMAND(CmdCopyBufferToImage), COMMAND(CmdCopyImageToBuffer), COMMAND(CmdCopyImage),
          COMMAND(CmdPipelineBarrier)};
}

}  // namespace test_driver
