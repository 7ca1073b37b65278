#pragma once

#include "vulkan/device.h"

namespace vkmem {

// A VkFence, and whether a submission is still to be waited for. It is destroyed only after that wait.
class Fence {
 public:
  explicit Fence(Device& device);
  Fence(const Fence&) = delete;
  Fence& operator=(const Fence&) = delete;
  ~Fence();

  // Submits to the device's queue, once the submission before has ended.
  void Submit(const VkSubmitInfo& info);
  // Blocks until the queue is done with the submission, if there is one.
  VkResult WaitForSubmission();
  // The same without changing this object, so that a second thread can wait too.
  [[nodiscard]] VkResult Wait() const;

 private:
  Device& device_;
  VkFence handle_ = nullptr;
  bool submitted_ = false;
};

}  // namespace vkmem
