// Overlapped I/O that wakes JavaScript through Node-API alone: a host such as Electron need not export libuv.
#ifndef VKMEM_WIN32_OVERLAPPED_H_
#define VKMEM_WIN32_OVERLAPPED_H_

#include "transport.h"
#include "waker.h"
#include "win32/win32.h"

namespace vkmem {

// One overlapped operation at a time. Must be destroyed before its waker, its file and its buffer.
class Operation {
 public:
  explicit Operation(Waker& waker);
  Operation(const Operation&) = delete;
  Operation& operator=(const Operation&) = delete;
  ~Operation();

  // Negative if the system had no resources for it.
  OsStatus status() const { return status_; }

  // From Start until Finish has given the result.
  bool started() const { return file_ != nullptr; }
  bool done() const { return started() && (failure_ < 0 || HasOverlappedIoCompleted(&overlapped_)); }

  // `call` passes the OVERLAPPED to a function on `file` and returns its BOOL. Every outcome wakes the waker.
  template <typename Call>
  void Start(HANDLE file, Call call) {
    file_ = file;
    overlapped_ = {};
    overlapped_.hEvent = event_.native();
    failure_ = call(&overlapped_) || GetLastError() == ERROR_IO_PENDING ? 0 : os::LastError();
    if (failure_ < 0) waker_.Wake();
  }

  // The number of bytes, a failure, or kWouldBlock unless done().
  OsStatus Finish();

 private:
  Waker& waker_;
  OsHandle event_;
  HANDLE wait_ = nullptr;
  OsStatus status_ = 0;
  HANDLE file_ = nullptr;
  OVERLAPPED overlapped_{};
  OsStatus failure_ = 0;
};

}  // namespace vkmem

#endif  // VKMEM_WIN32_OVERLAPPED_H_
