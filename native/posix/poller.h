#ifndef VKMEM_POSIX_POLLER_H_
#define VKMEM_POSIX_POLLER_H_

#include <napi.h>

#include "transport.h"

namespace vkmem {

// Watches an fd on the environment's event loop. Must be destroyed before the fd is closed, which `on_ready` may do.
class Poller {
 public:
  Poller(int fd, Napi::Function on_ready);
  Poller(const Poller&) = delete;
  Poller& operator=(const Poller&) = delete;
  ~Poller();

  void Watch(Interest interest);

 private:
  // Outlives the Poller, until libuv has let go of it.
  struct State;
  State* state_;
};

}  // namespace vkmem

#endif  // VKMEM_POSIX_POLLER_H_
