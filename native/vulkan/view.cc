#include "vulkan/view.h"

#include <utility>

#include "runtime.h"

namespace vkmem {

View::View(Napi::Env env, std::shared_ptr<Memory> memory)
    : env_(env), device_(&memory->device()), memory_(std::move(memory)) {
  memory_->Map();
}

std::shared_ptr<View> View::Open(Napi::Env env, std::shared_ptr<Memory> memory, uint64_t offset, uint64_t size) {
  auto view = std::make_shared<View>(env, std::move(memory));
  const auto bytes = view->memory_->Bytes(offset, size);
  const auto finalize = [](napi_env /*env*/, void* /*data*/, void* hint) {
    const std::unique_ptr<std::shared_ptr<View>> held(static_cast<std::shared_ptr<View>*>(hint));
    (*held)->Release();
  };

  // Not Napi::ArrayBuffer::New: where Node runs the finalizer and then reports a failure, that frees its hint twice.
  auto* hint = new std::shared_ptr<View>(view);
  napi_value buffer = nullptr;
  const napi_status status = napi_create_external_arraybuffer(env, bytes.data(), bytes.size(), finalize, hint, &buffer);
  if (status == napi_no_external_buffers_allowed) {
    delete hint;
    return nullptr;
  }
  if (status != napi_ok) {
    view->Release();
    throw std::runtime_error("Node could not make an ArrayBuffer over the mapped memory");
  }
  view->buffer_ = Napi::Persistent(Napi::ArrayBuffer(env, buffer));
  // Hooks run last first, so this one sees the buffer before Node's own hook detaches it.
  static const napi_cleanup_hook hook = RuntimeOf(env) == Runtime::kDeno ? OnDenoEnd : OnEnvironmentEnd;
  if (napi_add_env_cleanup_hook(env, hook, view.get()) == napi_ok) view->hook_ = hook;
  return view;
}

void View::Close() {
  if (buffer_.IsEmpty()) return;
  const Napi::HandleScope scope(env_);
  const Napi::ArrayBuffer buffer = buffer_.Value();
  buffer_.Reset();
  if (!buffer.IsDetached() && napi_detach_arraybuffer(env_, buffer) == napi_ok) Release();
}

void View::Release() {
  if (hook_ != nullptr) napi_remove_env_cleanup_hook(env_, std::exchange(hook_, nullptr), this);
  if (const auto memory = std::exchange(memory_, nullptr)) memory->Unmap();
}

void View::OnEnvironmentEnd(void* view) {
  auto& self = *static_cast<View*>(view);
  self.hook_ = nullptr;
  self.Close();
  // An escaped buffer may have been posted to a thread that lives on, and no finalizer will tell when that is done with
  // it. Keeping the memory until the process ends is the only safe course.
  if (self.memory_) new std::shared_ptr<Memory>(std::move(self.memory_));
}

// Deno runs cleanup hooks where no handle can be made, so the buffer cannot be detached. Its finalizer frees the
// memory.
void View::OnDenoEnd(void* view) {
  auto& self = *static_cast<View*>(view);
  self.hook_ = nullptr;
  self.buffer_.Reset();
}

}  // namespace vkmem
