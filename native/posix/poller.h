#ifndef VKMEM_POSIX_POLLER_H_
#define VKMEM_POSIX_POLLER_H_

#include <napi.h>

#include <memory>

#include "transport.h"

namespace vkmem {

// Watches an fd for the environment. Must be destroyed before the fd is closed, which `on_ready` may do.
class Poller {
 public:
  Poller(int fd, Napi::Function on_ready);

  // Negative if the fd cannot be watched. Watch must not be called then.
  [[nodiscard]] OsStatus status() const { return status_; }

  void Watch(Interest interest) { watcher_->Watch(interest); }

 private:
  std::unique_ptr<Transport> watcher_;
  OsStatus status_;
};

// The two ways to do that. The event loop's is the faster: it wakes no other thread.
OsStatus WatchOnEventLoop(int fd, Napi::Function on_ready, std::unique_ptr<Transport>& opened);
OsStatus WatchOnThread(int fd, Napi::Function on_ready, std::unique_ptr<Transport>& opened);

}  // namespace vkmem

#endif  // VKMEM_POSIX_POLLER_H_
