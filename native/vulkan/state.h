#pragma once

#include <napi.h>

#include <tuple>

#include "handle_table.h"
#include "vulkan/command_slot.h"
#include "vulkan/failure.h"
#include "vulkan/resource.h"
#include "vulkan/semaphore_wait.h"
#include "vulkan/table.h"
#include "vulkan/view.h"

namespace vkmem {

// Owns every Vulkan object that one copy of the JavaScript layer has made, until the Node environment ends.
class State {
 public:
  // The environment owns the result.
  static State& Create(Napi::ArrayBuffer chain, Napi::Float64Array results, Napi::Function make_error,
                       HandleTable& handles);

  template <typename Item>
  Table<Item>& All() {
    return std::get<Table<Item>>(tables_);
  }

  // Children first, device last.
  void CloseDevice(uint32_t id);
  // Cleanup hooks run last first, and an adopted device must be left before its owner's hook destroys it.
  void EndBeforeEarlierHooks();
  // Puts a handle that the driver has just exported into the handle table.
  HandleValue OwnExported(NativeHandle handle);
  // In a catch block: leaves the exception pending in JavaScript.
  void RethrowInJavaScript() const;

  const Napi::Env env;
  HandleTable& handles;
  // Where JavaScript encodes an allocation's chain.
  VkMemoryAllocateInfo* const allocate_info;
  // Where a call leaves what does not fit its return value.
  double* const results;

 private:
  State(Napi::ArrayBuffer chain, Napi::Float64Array results, Napi::Function make_error, HandleTable& handles);
  static void End(void* state);
  void CloseAtExit();
  void CloseChildren(Device& device);
  [[nodiscard]] Napi::Error ToError(const Failure& failure) const;

  Napi::Reference<Napi::ArrayBuffer> chain_;
  Napi::Reference<Napi::Float64Array> results_;
  Napi::FunctionReference make_error_;
  std::tuple<Table<Instance>, Table<Device>, Table<Memory>, Table<Resource>, Table<View>, Table<Semaphore>,
             Table<SemaphoreWait>, Table<CommandSlot>>
      tables_;
  std::shared_ptr<void> exit_hook_;
};

}  // namespace vkmem
