#pragma once

#include <mutex>
#include <optional>

#include "vulkan/fence.h"

namespace vkmem {

// A command buffer and its fence: room for one submission at a time.
class CommandSlot {
 public:
  explicit CommandSlot(Device& device);
  CommandSlot(const CommandSlot&) = delete;
  CommandSlot& operator=(const CommandSlot&) = delete;
  ~CommandSlot() { Close(); }

  [[nodiscard]] Device& device() const { return device_; }
  [[nodiscard]] VkCommandBuffer commands() const { return commands_; }

  void Begin();
  // A mask of 0 runs on every device of the group.
  void Submit(uint32_t device_mask);
  // Blocks until the queue is done with the submission, if there is one.
  VkResult WaitBlocking() { return fence_ ? fence_->WaitForSubmission() : VK_SUCCESS; }
  // The same for another thread, which may still hold this slot after Close.
  VkResult WaitOnOtherThread();
  void Close();

 private:
  Device& device_;
  VkCommandPool pool_ = nullptr;
  VkCommandBuffer commands_ = nullptr;
  // Empty once closed.
  std::optional<Fence> fence_;
  std::mutex waiting_;
};

}  // namespace vkmem
