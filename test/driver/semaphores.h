#pragma once

#include <atomic>

#include "device.h"
#include "pages.h"

namespace test_driver {

struct Semaphore : Object {
  static constexpr const char* kKind = "semaphore";

  // A timeline's value, or 1 for a binary semaphore that is signalled. Other processes may have these pages too.
  std::atomic_ref<uint64_t> payload() const { return std::atomic_ref(*reinterpret_cast<uint64_t*>(pages->data())); }

  std::unique_ptr<Pages> pages;
  bool timeline = false;
  bool shared = false;
  bool holds_sync_file = false;
  uint32_t export_types = 0;
  uint32_t fetched_as = 0;
};

// Checks the semaphores of a batch, and adds them to the submission.
void SubmitSemaphores(Device& device, const VkSubmitInfo& batch, Submission& submission);
// Unsignals those that the submission waits for and that are signalled. True once none is left.
bool TakeSignals(Submission& submission);

}  // namespace test_driver
