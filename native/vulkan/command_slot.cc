#include "vulkan/command_slot.h"

#include <limits>
#include <utility>

#include "vulkan/structures.h"

namespace vkmem {
namespace {

constexpr uint64_t kForever = std::numeric_limits<uint64_t>::max();
constexpr int kWaitAttempts = 4;

}  // namespace

CommandSlot::CommandSlot(Device& device) : device_(device) {
  auto pool = Blank<VkCommandPoolCreateInfo>(VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
  pool.flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT | VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT;
  pool.queueFamilyIndex = device.queue_family;
  Check(device.vkCreateCommandPool(device.handle, &pool, nullptr, &pool_), "vkCreateCommandPool");
  try {
    const VkCommandBufferAllocateInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                               VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    Check(device.vkAllocateCommandBuffers(device.handle, &commands, &commands_), "vkAllocateCommandBuffers");
    const auto fence = Blank<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
    Check(device.vkCreateFence(device.handle, &fence, nullptr, &fence_), "vkCreateFence");
  } catch (...) {
    device.vkDestroyCommandPool(device.handle, pool_, nullptr);
    throw;
  }
}

void CommandSlot::Begin() {
  Check(WaitBlocking(), "vkWaitForFences");
  Check(device_.vkResetFences(device_.handle, 1, &fence_), "vkResetFences");
  auto info = Blank<VkCommandBufferBeginInfo>(VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO);
  info.flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT;
  Check(device_.vkBeginCommandBuffer(commands_, &info), "vkBeginCommandBuffer");
}

void CommandSlot::Submit(uint32_t device_mask) {
  Check(device_.vkEndCommandBuffer(commands_), "vkEndCommandBuffer");
  auto group = Blank<VkDeviceGroupSubmitInfo>(VK_STRUCTURE_TYPE_DEVICE_GROUP_SUBMIT_INFO);
  group.commandBufferCount = 1;
  group.pCommandBufferDeviceMasks = &device_mask;
  auto info = Blank<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
  if (device_mask != 0) info.pNext = &group;
  info.commandBufferCount = 1;
  info.pCommandBuffers = &commands_;
  Check(device_.vkQueueSubmit(device_.queue, 1, &info, fence_), "vkQueueSubmit");
  submitted_ = true;
}

VkResult CommandSlot::WaitBlocking() {
  if (!std::exchange(submitted_, false)) return VK_SUCCESS;
  // Only a lost device is sure to have stopped. After any other failure the queue may still be at work.
  VkResult result = VK_NOT_READY;
  for (int attempt = 0; attempt < kWaitAttempts && result != VK_SUCCESS && result != VK_ERROR_DEVICE_LOST; ++attempt) {
    result = device_.vkWaitForFences(device_.handle, 1, &fence_, VK_TRUE, kForever);
  }
  return result;
}

VkResult CommandSlot::WaitOnOtherThread() {
  const std::lock_guard lock(waiting_);
  return fence_ == nullptr ? VK_SUCCESS : device_.vkWaitForFences(device_.handle, 1, &fence_, VK_TRUE, kForever);
}

void CommandSlot::Close() {
  const std::lock_guard lock(waiting_);
  if (fence_ == nullptr) return;
  WaitBlocking();
  device_.vkDestroyFence(device_.handle, std::exchange(fence_, nullptr), nullptr);
  device_.vkDestroyCommandPool(device_.handle, pool_, nullptr);
}

}  // namespace vkmem
