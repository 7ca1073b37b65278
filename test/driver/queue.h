#pragma once

#include "device.h"

namespace test_driver {

struct CommandBuffer : Object {
  static constexpr const char* kKind = "commandBuffer";
  static constexpr bool kDispatchable = true;

  enum class State : uint8_t { kInitial, kRecording, kExecutable, kInvalid };

  State state = State::kInitial;
  Work work;
};

// Runs the work that is due, and sleeps, until `done` holds or `timeout` nanoseconds have passed.
VkResult WaitUntil(VkDevice handle, uint64_t timeout, const std::function<bool()>& done);

}  // namespace test_driver
