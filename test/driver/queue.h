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

}  // namespace test_driver
