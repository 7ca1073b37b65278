#pragma once

#include <mutex>

#include "vulkan/device.h"

namespace vkmem {

// A command buffer and its fence: room for one submission at a time.
class Lane {
 public:
  explicit Lane(Device& device);
  Lane(const Lane&) = delete;
  Lane& operator=(const Lane&) = delete;
  ~Lane() { Close(); }

  [[nodiscard]] Device& device() const { return device_; }
  [[nodiscard]] VkCommandBuffer commands() const { return commands_; }

  void Begin();
  // A mask of 0 runs on every device of the group.
  void Submit(uint32_t device_mask);
  // Blocks until the queue is done with the submission, if there is one.
  VkResult Settle();
  // The same for another thread, which may still hold this lane after Close.
  VkResult WaitElsewhere();
  void Close();

 private:
  Device& device_;
  VkCommandPool pool_ = nullptr;
  VkCommandBuffer commands_ = nullptr;
  VkFence fence_ = nullptr;
  bool submitted_ = false;
  std::mutex waiting_;
};

}  // namespace vkmem
