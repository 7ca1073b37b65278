// Turns a plain function into a Vulkan command: locked, counted, open to planned failures, and reporting misuse.
#pragma once

#include <algorithm>
#include <string>
#include <tuple>
#include <type_traits>
#include <vector>

#include "object.h"

namespace test_driver {

struct Command {
  // A device offers the command only with this extension enabled.
  Command Needs(const char* name) const { return {this->name, function, name, version}; }
  Command Since(uint32_t api_version) const { return {name, function, extension, api_version}; }

  const char* name;
  PFN_vkVoidFunction function;
  const char* extension = nullptr;
  uint32_t version = VK_API_VERSION_1_0;
};
using Commands = std::vector<Command>;

Commands InstanceCommands();
Commands PhysicalDeviceCommands();
Commands DeviceCommands();
Commands MemoryCommands();
Commands MappingCommands();
Commands ResourceCommands();
Commands RecordingCommands();
Commands QueueCommands();
Commands SemaphoreCommands();

// What a command leaves behind when it fails, whether by plan or by itself.
void AfterFailure(VkDevice device, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks*, VkDeviceMemory*);
void AfterFailure(VkDevice device);
void AfterFailure(VkQueue queue);
void AfterFailure(VkCommandBuffer commands);
void AfterFailure(auto...) {}

// Once a caller has been told that the device is lost, nothing is in flight any more.
void DropLostWork(const Script& script);

template <size_t kSize>
struct Name {
  constexpr Name(const char (&name)[kSize]) { std::copy_n(name, kSize, text); }  // NOLINT: made from a literal
  char text[kSize]{};                                                            // NOLINT: a template argument
};

template <typename Signature>
struct Entry;

template <typename Result, typename First, typename... Rest>
struct Entry<Result (*)(First, Rest...)> {
  template <Name kName, Result (*kFunction)(First, Rest...)>
  static Result Call(First first, Rest... rest) {
    constexpr bool kFallible = std::is_same_v<Result, VkResult>;
    const std::lock_guard lock(DriverLock());
    const Object* subject = Find<Object>(first);
    Script unscripted;
    Script* script = subject != nullptr ? subject->script : SelectedScript();
    if (script == nullptr) script = &unscripted;
    script->calls[kName.text]++;
    try {
      if constexpr (kFallible) {
        VkResult result = script->NextResult(kName.text);
        if (result == VK_SUCCESS) result = kFunction(first, rest...);
        if (result < VK_SUCCESS) AfterFailure(first, rest...);
        if (result == VK_ERROR_DEVICE_LOST) DropLostWork(*script);
        return result;
      } else {
        return kFunction(first, rest...);
      }
    } catch (const Misuse& misuse) {
      script->ReportMisuse(std::string(kName.text) + ": " + misuse.what());
      if constexpr (kFallible) return VK_ERROR_VALIDATION_FAILED_EXT;
      return Result();
    }
  }
};

// The official PFN type checks each function's signature.
#define COMMAND_AS(name, ...) \
  (Command{"vk" #name, reinterpret_cast<PFN_vkVoidFunction>(&Entry<PFN_vk##name>::Call<"vk" #name, __VA_ARGS__>)})
#define COMMAND(name) COMMAND_AS(name, name)

}  // namespace test_driver
