// Records the copy commands of each command buffer, and carries them out when it is submitted.
#include <algorithm>
#include <cstring>
#include <functional>
#include <span>
#include <vector>

#include "texels.h"

namespace copies {
namespace {

struct CommandBuffer {
  VkDevice device = VK_NULL_HANDLE;
  std::vector<std::function<void(HostAccess&)>> copies;
};

auto& CommandBuffers() { return Table<VkCommandBuffer, CommandBuffer>(); }
auto& Queues() { return Table<VkQueue, VkDevice>(); }

VkDevice DeviceOf(VkCommandBuffer commands) { return CommandBuffers().at(commands).device; }

/// Has `copy(access, region)` called for each region at every submission.
template <typename Region, typename Copy>
void Record(VkCommandBuffer commands, uint32_t count, const Region* regions, Copy copy) {
  for (const Region& region : std::span(regions, count)) {
    CommandBuffers().at(commands).copies.emplace_back([=](HostAccess& access) { copy(access, region); });
  }
}

/// A copy has either several depth slices or several layers.
VkExtent3D WithLayers(VkExtent3D extent, const VkImageSubresourceLayers& subresource) {
  return {extent.width, extent.height, std::max(extent.depth, subresource.layerCount)};
}

void GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue* queue) {
  const auto lock = Lock();
  DRIVER(device, vkGetDeviceQueue)(device, family, index, queue);
  Queues()[*queue] = device;
}

void GetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2* info, VkQueue* queue) {
  const auto lock = Lock();
  DRIVER(device, vkGetDeviceQueue2)(device, info, queue);
  Queues()[*queue] = device;
}

VkResult AllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo* info, VkCommandBuffer* buffers) {
  const auto lock = Lock();
  const VkResult result = DRIVER(device, vkAllocateCommandBuffers)(device, info, buffers);
  for (VkCommandBuffer each : std::span(buffers, info->commandBufferCount)) CommandBuffers()[each] = {device};
  return result;
}

VkResult BeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo* info) {
  const auto lock = Lock();
  CommandBuffers().at(commands).copies.clear();
  return DRIVER(DeviceOf(commands), vkBeginCommandBuffer)(commands, info);
}

void CmdCopyBuffer(VkCommandBuffer commands, VkBuffer from, VkBuffer to, uint32_t count, const VkBufferCopy* regions) {
  const auto lock = Lock();
  DRIVER(DeviceOf(commands), vkCmdCopyBuffer)(commands, from, to, count, regions);
  Record(commands, count, regions, [=](HostAccess& access, const VkBufferCopy& region) {
    const std::byte* source = access.BytesOf(Buffers().at(from)) + region.srcOffset;
    std::memmove(access.BytesOf(Buffers().at(to)) + region.dstOffset, source, region.size);
  });
}

void CmdCopyBufferToImage(VkCommandBuffer commands, VkBuffer from, VkImage to, VkImageLayout layout, uint32_t count,
                          const VkBufferImageCopy* regions) {
  const auto lock = Lock();
  DRIVER(DeviceOf(commands), vkCmdCopyBufferToImage)(commands, from, to, layout, count, regions);
  Record(commands, count, regions, [=](HostAccess& access, const VkBufferImageCopy& region) {
    const Block block = BlockOf(to, region.imageSubresource.aspectMask);
    CopyBox(BufferBox(access, from, block, region), ImageBox(access, to, region.imageSubresource, region.imageOffset),
            block, WithLayers(region.imageExtent, region.imageSubresource));
  });
}

void CmdCopyImageToBuffer(VkCommandBuffer commands, VkImage from, VkImageLayout layout, VkBuffer to, uint32_t count,
                          const VkBufferImageCopy* regions) {
  const auto lock = Lock();
  DRIVER(DeviceOf(commands), vkCmdCopyImageToBuffer)(commands, from, layout, to, count, regions);
  Record(commands, count, regions, [=](HostAccess& access, const VkBufferImageCopy& region) {
    const Block block = BlockOf(from, region.imageSubresource.aspectMask);
    CopyBox(ImageBox(access, from, region.imageSubresource, region.imageOffset), BufferBox(access, to, block, region),
            block, WithLayers(region.imageExtent, region.imageSubresource));
  });
}

void CmdCopyImage(VkCommandBuffer commands, VkImage from, VkImageLayout from_layout, VkImage to,
                  VkImageLayout to_layout, uint32_t count, const VkImageCopy* regions) {
  const auto lock = Lock();
  DRIVER(DeviceOf(commands), vkCmdCopyImage)(commands, from, from_layout, to, to_layout, count, regions);
  Record(commands, count, regions, [=](HostAccess& access, VkImageCopy region) {
    const auto copy = [&] {
      CopyBox(ImageBox(access, from, region.srcSubresource, region.srcOffset),
              ImageBox(access, to, region.dstSubresource, region.dstOffset),
              BlockOf(from, region.srcSubresource.aspectMask), WithLayers(region.extent, region.srcSubresource));
    };
    // Depth and stencil are the only aspects that one region may name together.
    if (region.srcSubresource.aspectMask != (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)) return copy();
    for (const VkImageAspectFlags aspect : {VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT}) {
      region.srcSubresource.aspectMask = region.dstSubresource.aspectMask = aspect;
      copy();
    }
  });
}

// The copies do not wait for the submission's semaphores: nothing over the shim is ever pending.
VkResult QueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* submits, VkFence fence) {
  const auto lock = Lock();
  for (const VkSubmitInfo& submit : std::span(submits, count)) {
    HostAccess access;
    for (VkCommandBuffer commands : std::span(submit.pCommandBuffers, submit.commandBufferCount)) {
      for (const auto& copy : CommandBuffers().at(commands).copies) copy(access);
    }
  }
  return DRIVER(Queues().at(queue), vkQueueSubmit)(queue, count, submits, fence);
}

}  // namespace

Hooks CommandHooks() {
  return {HOOK(GetDeviceQueue),       HOOK(GetDeviceQueue2), HOOK(AllocateCommandBuffers),
          HOOK(BeginCommandBuffer),   HOOK(CmdCopyBuffer),   HOOK(CmdCopyBufferToImage),
          HOOK(CmdCopyImageToBuffer), HOOK(CmdCopyImage),    HOOK(QueueSubmit)};
}

}  // namespace copies
