#include "win32/overlapped.h"

namespace vkmem {
namespace {

void CALLBACK OnSignalled(void* waker, BOOLEAN /*timed_out*/) { static_cast<Waker*>(waker)->Wake(); }

}  // namespace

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
