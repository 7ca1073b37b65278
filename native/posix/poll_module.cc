#include "posix/poll_module.h"

#include <poll.h>

#include <cerrno>
#include <unordered_map>

#include "posix/poller.h"

namespace vkmem {
namespace {

using Arguments = const Napi::CallbackInfo&;

struct Wait;
// By fd. Each wait has a duplicate of its own.
using Waits = std::unordered_map<int, Wait>;

struct Wait {
  Wait(Waits& waits, int fd, Napi::Function on_ready)
      : waits(waits), env(on_ready.Env()), fd(fd), poller(fd, on_ready) {
    // Cleanup hooks run in reverse, so this one comes before the poller's own.
    napi_add_env_cleanup_hook(env, End, this);
  }
  ~Wait() { napi_remove_env_cleanup_hook(env, End, this); }

  static void End(void* wait) {
    const int fd = static_cast<Wait*>(wait)->fd;
    static_cast<Wait*>(wait)->waits.erase(fd);
  }

  Waits& waits;
  napi_env env;
  int fd;
  Poller poller;
};

Napi::Value IsReady(Arguments info) {
  pollfd request{info[0].As<Napi::Number>(), POLLIN, 0};
  if (info[1].As<Napi::Boolean>()) request.events = POLLOUT;
  OsStatus status = 0;
  do {
    status = poll(&request, 1, 0) < 0 ? os::LastError() : request.revents;
  } while (status == -EINTR);
  return Napi::Number::New(info.Env(), request.fd < 0 || (request.revents & POLLNVAL) != 0 ? -EBADF : status);
}

Napi::Value Watch(Arguments info) {
  Waits& waits = *static_cast<Waits*>(info.Data());
  const int fd = info[0].As<Napi::Number>();
  const bool write = info[1].As<Napi::Boolean>();
  Poller& poller = waits.try_emplace(fd, waits, fd, info[2].As<Napi::Function>()).first->second.poller;
  if (poller.status() >= 0) poller.Watch({.read = !write, .write = write, .keep_alive = true});
  return Napi::Number::New(info.Env(), poller.status());
}

void Unwatch(Arguments info) { static_cast<Waits*>(info.Data())->erase(info[0].As<Napi::Number>()); }

}  // namespace

Napi::Object InitPoll(Napi::Env env) {
  auto* waits = new Waits;
  napi_add_env_cleanup_hook(env, [](void* emptied) { delete static_cast<Waits*>(emptied); }, waits);

  auto part = Napi::Object::New(env);
  part["isReady"] = Napi::Function::New<IsReady>(env);
  part["watch"] = Napi::Function::New<Watch>(env, "watch", waits);
  part["unwatch"] = Napi::Function::New<Unwatch>(env, "unwatch", waits);
  return part;
}

}  // namespace vkmem
