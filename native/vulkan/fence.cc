#include "vulkan/fence.h"

#include <limits>
#include <utility>

#include "vulkan/structures.h"

namespace vkmem {
namespace {

constexpr uint64_t kForever = std::numeric_limits<uint64_t>::max();
constexpr int kWaitAttempts = 4;

}  // namespace

Fence::Fence(Device& device) : device_(device) {
  const auto info = Blank<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
  Check(device.vkCreateFence(device.handle, &info, nullptr, &handle_), "vkCreateFence");
}

Fence::~Fence() {
  WaitForSubmission();
  device_.vkDestroyFence(device_.handle, handle_, nullptr);
}

void Fence::Submit(const VkSubmitInfo& info) {
  Check(WaitForSubmission(), "vkWaitForFences");
  Check(device_.vkResetFences(device_.handle, 1, &handle_), "vkResetFences");
  Check(device_.vkQueueSubmit(device_.queue, 1, &info, handle_), "vkQueueSubmit");
  submitted_ = true;
}

VkResult Fence::WaitForSubmission() {
  if (!std::exchange(submitted_, false)) return VK_SUCCESS;
  // Only a lost device is sure to have stopped. After any other failure the queue may still be at work.
  VkResult result = VK_NOT_READY;
  for (int attempt = 0; attempt < kWaitAttempts && result != VK_SUCCESS && result != VK_ERROR_DEVICE_LOST; ++attempt) {
    result = Wait();
  }
  return result;
}

VkResult Fence::Wait() const { return device_.vkWaitForFences(device_.handle, 1, &handle_, VK_TRUE, kForever); }

}  // namespace vkmem
