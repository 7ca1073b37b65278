#pragma once

#include <memory>
#include <optional>

#include "vulkan/fence.h"

namespace vkmem {

class Semaphore {
 public:
  Semaphore(std::shared_ptr<Device> device, bool timeline, uint64_t initial_value,
            VkExternalSemaphoreHandleTypeFlags export_types);
  Semaphore(const Semaphore&) = delete;
  Semaphore& operator=(const Semaphore&) = delete;
  ~Semaphore();

  [[nodiscard]] Device& device() const { return *device_; }
  [[nodiscard]] VkSemaphore handle() const { return handle_; }

  // For a timeline semaphore. Any thread may wait, for at most `timeout` nanoseconds.
  [[nodiscard]] uint64_t Value() const;
  void Signal(uint64_t value) const;
  [[nodiscard]] VkResult WaitForValue(uint64_t value, uint64_t timeout) const;

  // For a binary semaphore, which only a queue can signal or wait for. Each submits a batch with no commands.
  void SubmitSignal();
  Fence& SubmitWait();

 private:
  Fence& Submit(const VkSubmitInfo& info);

  std::shared_ptr<Device> device_;
  VkSemaphore handle_ = nullptr;
  // Made for the first submission, because a semaphore may be destroyed only after its last one has ended.
  std::optional<Fence> fence_;
};

}  // namespace vkmem
