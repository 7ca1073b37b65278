#include "vulkan/semaphore.h"

#include <utility>

#include "vulkan/structures.h"

namespace vkmem {

Semaphore::Semaphore(std::shared_ptr<Device> device, bool timeline, uint64_t initial_value,
                     VkExternalSemaphoreHandleTypeFlags export_types)
    : device_(std::move(device)) {
  auto info = Blank<VkSemaphoreCreateInfo>(VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO);
  VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, VK_SEMAPHORE_TYPE_TIMELINE,
                                 initial_value};
  VkExportSemaphoreCreateInfo exporting{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, export_types};
  if (timeline) Chain(info, type);
  if (export_types != 0) Chain(info, exporting);
  Check(device_->vkCreateSemaphore(device_->handle, &info, nullptr, &handle_), "vkCreateSemaphore");
}

Semaphore::~Semaphore() {
  fence_.reset();
  device_->vkDestroySemaphore(device_->handle, handle_, nullptr);
}

uint64_t Semaphore::Value() const {
  uint64_t value = 0;
  constexpr const char* kCall = "vkGetSemaphoreCounterValue";
  Check(Present(device_->vkGetSemaphoreCounterValue, kCall)(device_->handle, handle_, &value), kCall);
  return value;
}

void Semaphore::Signal(uint64_t value) const {
  const VkSemaphoreSignalInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, handle_, value};
  Check(Present(device_->vkSignalSemaphore, "vkSignalSemaphore")(device_->handle, &info), "vkSignalSemaphore");
}

VkResult Semaphore::WaitForValue(uint64_t value, uint64_t timeout) const {
  const VkSemaphoreWaitInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &handle_, &value};
  return Present(device_->vkWaitSemaphores, "vkWaitSemaphores")(device_->handle, &info, timeout);
}

void Semaphore::SubmitSignal() {
  auto info = Blank<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
  info.signalSemaphoreCount = 1;
  info.pSignalSemaphores = &handle_;
  Submit(info);
}

Fence& Semaphore::SubmitWait() {
  const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  auto info = Blank<VkSubmitInfo>(VK_STRUCTURE_TYPE_SUBMIT_INFO);
  info.waitSemaphoreCount = 1;
  info.pWaitSemaphores = &handle_;
  info.pWaitDstStageMask = &stages;
  return Submit(info);
}

Fence& Semaphore::Submit(const VkSubmitInfo& info) {
  if (!fence_) fence_.emplace(*device_);
  fence_->Submit(info);
  return *fence_;
}

}  // namespace vkmem
