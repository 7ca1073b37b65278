#include "vulkan/command_slot.h"

#include "vulkan/structures.h"

namespace vkmem {

CommandSlot::CommandSlot(Device& device) : device_(device) {
  auto pool = Blank<VkCommandPoolCreateInfo>(VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO);
  pool.flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT | VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT;
  pool.queueFamilyIndex = device.queue_family;
  Check(device.vkCreateCommandPool(device.handle, &pool, nullptr, &pool_), "vkCreateCommandPool");
  try {
    const VkCommandBufferAllocateInfo commands{VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool_,
                                               VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    Check(device.vkAllocateCommandBuffers(device.handle, &commands, &commands_), "vkAllocateCommandBuffers");
    fence_.emplace(device);
  } catch (...) {
    device.vkDestroyCommandPool(device.handle, pool_, nullptr);
    throw;
  }
}

void CommandSlot::Begin() {
  Check(WaitBlocking(), "vkWaitForFences");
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
  if (fence_) fence_->Submit(info);
}

VkResult CommandSlot::WaitOnOtherThread() {
  const std::lock_guard lock(waiting_);
  return fence_ ? fence_->Wait() : VK_SUCCESS;
}

void CommandSlot::Close() {
  const std::lock_guard lock(waiting_);
  if (!fence_) return;
  fence_.reset();
  device_.vkDestroyCommandPool(device_.handle, pool_, nullptr);
}

}  // namespace vkmem
