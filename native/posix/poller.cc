#include "posix/poller.h"

namespace vkmem {
namespace {

// Bun and Deno hand out an event loop and export libuv's names, but crash when those are used on it.
bool HasLibuv(Napi::Env env) {
  const Napi::Object global = env.Global();
  return !global.Has("Bun") && !global.Has("Deno");
}

}  // namespace

Poller::Poller(int fd, Napi::Function on_ready)
    : status_((HasLibuv(on_ready.Env()) ? WatchOnEventLoop : WatchOnThread)(fd, on_ready, watcher_)) {}

}  // namespace vkmem
