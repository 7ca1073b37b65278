#pragma once

#include <napi.h>

#include <memory>

#include "vulkan/memory.h"

namespace vkmem {

// An ArrayBuffer over mapped memory, which it keeps allocated and mapped.
//
// Closing detaches the buffer. But JavaScript can move a buffer's contents into another that we cannot reach, through
// transfer() or a byte stream. Such a view has escaped, and holds its memory until the garbage collector finalizes it.
class View {
 public:
  // Null where the runtime forbids external buffers.
  static std::shared_ptr<View> Open(Napi::Env env, std::shared_ptr<Memory> memory, uint64_t offset, uint64_t size);

  View(Napi::Env env, std::shared_ptr<Memory> memory);
  View(const View&) = delete;
  View& operator=(const View&) = delete;
  ~View() { Release(); }

  [[nodiscard]] Device& device() const { return *device_; }
  [[nodiscard]] Napi::ArrayBuffer buffer() const { return buffer_.Value(); }
  void Close();
  // Lets go of the memory without detaching the buffer, so nothing may use the buffer again.
  void Release();

 private:
  static void OnEnvironmentEnd(void* view);
  static void OnDenoEnd(void* view);

  Napi::Env env_;
  Device* device_;
  std::shared_ptr<Memory> memory_;
  Napi::Reference<Napi::ArrayBuffer> buffer_;
  napi_cleanup_hook hook_ = nullptr;
};

}  // namespace vkmem
