#pragma once

#include <cstdint>
#include <exception>
#include <string>

#include "generated/vulkan.h"

namespace vkmem {

// A call that failed. JavaScript words the error, so this carries only the facts.
struct Failure : std::exception {
  enum class Source : uint8_t { kVulkan, kSystem, kLoader, kException };

  Failure(Source source, std::string call, int32_t code) : source(source), call(std::move(call)), code(code) {}

  Source source;
  std::string call;  // For kLoader and kException, what was said.
  int32_t code;
};

inline void Check(VkResult result, const char* call) {
  if (result < 0) throw Failure(Failure::Source::kVulkan, call, result);
}

// An entry point that the caller is about to use, and that a driver may have left null.
template <typename Command>
Command Present(Command command, const char* name) {
  if (command == nullptr) Check(VK_ERROR_EXTENSION_NOT_PRESENT, name);
  return command;
}

}  // namespace vkmem
