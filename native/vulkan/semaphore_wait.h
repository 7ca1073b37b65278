#pragma once

#include <atomic>
#include <memory>
#include <thread>

#include "vulkan/semaphore.h"
#include "waker.h"

namespace vkmem {

// Waits for a semaphore that another process signals. Vulkan offers nothing to poll for that, and the wait may never
// end, so it has a thread of its own and none of libuv's pool. `on_end` is called once that thread has its result.
class SemaphoreWait {
 public:
  // A timeline semaphore is waited for until it has `value`, and `proxy` is null. A binary one is waited for through
  // `proxy`, which has the same payload on a device whose queue nothing else uses meanwhile.
  SemaphoreWait(std::shared_ptr<Semaphore> semaphore, uint64_t value, std::shared_ptr<Semaphore> proxy,
                Napi::Function on_end);

  [[nodiscard]] Device& device() const { return semaphore_->device(); }

  void KeepAlive(bool keep) { waker_.KeepAlive(keep); }
  // Makes the wait end soon, without blocking. A queue's wait cannot be cancelled, so this signals a binary semaphore.
  void Stop();
  // Stops the wait if need be, and gives its result, which means nothing after a stop. It must precede the destructor.
  static VkResult Join(std::shared_ptr<SemaphoreWait> wait);

 private:
  void Run();
  [[nodiscard]] VkResult Wait() const;
  void SignalProxy();

  std::shared_ptr<Semaphore> semaphore_;
  const uint64_t value_;
  const std::shared_ptr<Semaphore> proxy_;
  Waker waker_;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> ended_ = false;
  VkResult result_ = VK_TIMEOUT;
  std::thread thread_;
};

}  // namespace vkmem
