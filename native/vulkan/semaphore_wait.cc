#include "vulkan/semaphore_wait.h"

#include <chrono>
#include <system_error>
#include <utility>

#include "vulkan/failure.h"

namespace vkmem {
namespace {

// How long a timeline's thread may take to notice that it is to stop. A signal ends its wait at once all the same.
constexpr std::chrono::nanoseconds kTimeout = std::chrono::milliseconds(20);

// A signal may go to another waiter of the same payload, so it is repeated. This gives up after about two seconds.
constexpr int kChecksPerSignal = 20;
constexpr int kMostChecks = 2000;

}  // namespace

SemaphoreWait::SemaphoreWait(std::shared_ptr<Semaphore> semaphore, uint64_t value, std::shared_ptr<Semaphore> proxy,
                             Napi::Function on_end)
    : semaphore_(std::move(semaphore)), value_(value), proxy_(std::move(proxy)), waker_(on_end) {
  try {
    thread_ = std::thread(&SemaphoreWait::Run, this);
  } catch (const std::system_error& error) {
    throw Failure(Failure::Source::kSystem, "start a thread to wait for the semaphore", -error.code().value());
  }
}

void SemaphoreWait::Run() {
  try {
    result_ = Wait();
  } catch (const Failure& failure) {
    result_ = static_cast<VkResult>(failure.code);
  }
  ended_ = true;
  waker_.Wake();
}

VkResult SemaphoreWait::Wait() const {
  // Even the submission happens here: Mesa's vkQueueSubmit can block until a binary semaphore's signal is submitted.
  if (proxy_) return proxy_->SubmitWait().WaitForSubmission();
  VkResult result = VK_TIMEOUT;
  while (result == VK_TIMEOUT && !stopping_) result = semaphore_->WaitForValue(value_, kTimeout.count());
  return result;
}

void SemaphoreWait::Stop() {
  if (!stopping_.exchange(true) && proxy_ && !ended_) SignalProxy();
}

void SemaphoreWait::SignalProxy() {
  try {
    semaphore_->SubmitSignal();
  } catch (const Failure&) {  // NOLINT(bugprone-empty-catch): Join tries again, and disposing must not throw
  }
}

VkResult SemaphoreWait::Join(std::shared_ptr<SemaphoreWait> wait) {
  wait->Stop();
  for (int check = 1; wait->proxy_ && !wait->ended_; ++check) {
    if (check == kMostChecks) {
      // The proxy's device cannot be destroyed while its queue waits. Leaking both is better than hanging.
      wait->waker_.KeepAlive(false);
      wait->thread_.detach();
      wait->semaphore_.reset();
      new std::shared_ptr(std::move(wait));  // NOLINT(bugprone-unused-return-value): leaked on purpose
      return VK_TIMEOUT;                     // NOLINT(clang-analyzer-cplusplus.NewDeleteLeaks)
    }
    if (check % kChecksPerSignal == 0) wait->SignalProxy();
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  wait->thread_.join();
  return wait->result_;
}

}  // namespace vkmem
