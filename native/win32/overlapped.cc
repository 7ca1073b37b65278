#include "win32/overlapped.h"

namespace vkmem {
namespace {

void CALLBACK OnSignalled(void* waker, BOOLEAN /*timed_out*/) { static_cast<Waker*>(waker)->Wake(); }

}  // namespace

Waker::Waker(Napi::Function on_ready) : env_(on_ready.Env()) {
  const auto name = Napi::String::New(env_, "vkmem.Channel");
  if (napi_create_threadsafe_function(env_, on_ready, nullptr, name, /*max_queue_size=*/1, /*initial_thread_count=*/1,
                                      nullptr, nullptr, nullptr, nullptr, &function_) != napi_ok) {
    throw Napi::Error::New(env_);
  }
  KeepAlive(false);
}

Waker::~Waker() { napi_release_threadsafe_function(function_, napi_tsfn_abort); }

void Waker::Wake() { napi_call_threadsafe_function(function_, nullptr, napi_tsfn_nonblocking); }

void Waker::KeepAlive(bool keep) {
  if (keep) {
    napi_ref_threadsafe_function(env_, function_);
  } else {
    napi_unref_threadsafe_function(env_, function_);
  }
}

Operation::Operation(Waker& waker) : waker_(waker), event_(Own(CreateEventW(nullptr, FALSE, FALSE, nullptr))) {
  if (!event_) {
    status_ = event_.value();
  } else if (!RegisterWaitForSingleObject(&wait_, event_.native(), OnSignalled, &waker, INFINITE,
                                          WT_EXECUTEINWAITTHREAD)) {
    status_ = os::LastError();
  }
}

Operation::~Operation() {
  if (status_ < 0) return;
  // First, and waiting for a running callback: from here on the event's signal is for the wait below.
  UnregisterWaitEx(wait_, INVALID_HANDLE_VALUE);
  if (!started() || done()) return;
  // The kernel writes to the OVERLAPPED and the buffer until the cancellation is complete.
  CancelIoEx(file_, &overlapped_);
  while (!done()) WaitForSingleObject(event_.native(), INFINITE);
}

OsStatus Operation::Finish() {
  if (!done()) return kWouldBlock;
  HANDLE file = std::exchange(file_, nullptr);
  if (failure_ < 0) return failure_;
  DWORD count = 0;
  return GetOverlappedResult(file, &overlapped_, &count, FALSE) ? static_cast<OsStatus>(count) : os::LastError();
}

}  // namespace vkmem
