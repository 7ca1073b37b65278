#include "waker.h"

#include <utility>

namespace vkmem {
namespace {

void Call(napi_env env, napi_value on_ready, void* queued, void* /*data*/) {
  // The function is being destroyed, and `queued` may be gone already.
  if (env == nullptr) return;
  *static_cast<std::atomic<bool>*>(queued) = false;
  napi_call_function(env, on_ready, on_ready, 0, nullptr, nullptr);
}

void Finalize(napi_env /*env*/, void* queued, void* /*hint*/) { delete static_cast<std::atomic<bool>*>(queued); }

}  // namespace

// A queue with room for one would merge calls too, but runtimes differ in whether a running call still takes that room.
Waker::Waker(Napi::Function on_ready) : env_(on_ready.Env()), queued_(new std::atomic<bool>(false)) {
  const auto name = Napi::String::New(env_, "vkmem.wait");
  if (napi_create_threadsafe_function(env_, on_ready, nullptr, name, /*max_queue_size=*/0, /*initial_thread_count=*/1,
                                      queued_, Finalize, queued_, Call, &function_) != napi_ok) {
    delete queued_;
    throw Napi::Error::New(env_);
  }
  KeepAlive(false);
  // Cleanup hooks run in reverse, so this one comes before the runtime's own, which frees the function.
  napi_add_env_cleanup_hook(env_, Close, this);
}

Waker::~Waker() {
  if (function_ != nullptr) Close(this);
}

void Waker::Close(void* waker) {
  Waker& self = *static_cast<Waker*>(waker);
  napi_remove_env_cleanup_hook(self.env_, Close, waker);
  const std::lock_guard lock(self.closing_);
  napi_release_threadsafe_function(std::exchange(self.function_, nullptr), napi_tsfn_abort);
}

void Waker::Wake() {
  const std::lock_guard lock(closing_);
  if (function_ == nullptr || queued_->exchange(true)) return;
  napi_call_threadsafe_function(function_, nullptr, napi_tsfn_nonblocking);
}

void Waker::KeepAlive(bool keep) {
  if (function_ == nullptr || std::exchange(keeps_alive_, keep) == keep) return;
  if (keep) {
    napi_ref_threadsafe_function(env_, function_);
  } else {
    napi_unref_threadsafe_function(env_, function_);
  }
}

}  // namespace vkmem
