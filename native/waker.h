#ifndef VKMEM_WAKER_H_
#define VKMEM_WAKER_H_

#include <napi.h>

#include <atomic>
#include <mutex>

namespace vkmem {

// Has `on_ready` called on the environment's thread, through Node-API alone: a host need not have libuv.
class Waker {
 public:
  explicit Waker(Napi::Function on_ready);
  Waker(const Waker&) = delete;
  Waker& operator=(const Waker&) = delete;
  ~Waker();

  // From any thread, even while the environment ends. Calls that come before `on_ready` has begun are merged.
  void Wake();
  void KeepAlive(bool keep);

 private:
  static void Close(void* waker);

  napi_env env_;
  std::mutex closing_;
  // Null once closed.
  napi_threadsafe_function function_ = nullptr;
  // Belongs to `function_`, which may outlive this object.
  std::atomic<bool>* queued_;
  bool keeps_alive_ = true;
};

}  // namespace vkmem

#endif  // VKMEM_WAKER_H_
