#include "posix/poller.h"

#include "runtime.h"

namespace vkmem {

// Bun and Deno hand out an event loop and export libuv's names, but crash when those are used on it.
Poller::Poller(int fd, Napi::Function on_ready)
    : status_(RuntimeOf(on_ready.Env()) == Runtime::kNode ? WatchOnEventLoop(fd, on_ready, watcher_)
                                                          : WatchOnThread(fd, on_ready, watcher_)) {}

}  // namespace vkmem
