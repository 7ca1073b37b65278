// Watches fds on Node's own event loop.
#include <uv.h>

#include "posix/poller.h"

namespace vkmem {
namespace {

// Outlives its watcher, until libuv has let go of it.
struct State {
  uv_poll_t poll{};
  int events = 0;
  napi_env env = nullptr;
  Napi::FunctionReference on_ready;
  napi_async_cleanup_hook_handle teardown = nullptr;

  static void OnPoll(uv_poll_t* poll, int status, int /*events*/) {
    State& state = *static_cast<State*>(poll->data);
    // libuv stops watching a socket that has an error. The next read or write tells which.
    if (status < 0) state.events = 0;

    // Plain Node-API, whose calls fail quietly in a worker that is being terminated: nothing may throw into libuv.
    napi_env env = state.env;
    napi_handle_scope scope = nullptr;
    if (napi_open_handle_scope(env, &scope) != napi_ok) return;
    napi_value function = nullptr;
    napi_value error = nullptr;
    bool threw = false;
    napi_get_reference_value(env, state.on_ready, &function);
    napi_make_callback(env, nullptr, function, function, 0, nullptr, nullptr);
    napi_is_exception_pending(env, &threw);
    if (threw && napi_get_and_clear_last_exception(env, &error) == napi_ok) napi_fatal_exception(env, error);
    napi_close_handle_scope(env, scope);
  }

  static void OnClosed(uv_handle_t* handle) {
    std::unique_ptr<State> state(static_cast<State*>(handle->data));
    napi_async_cleanup_hook_handle teardown = state->teardown;
    // First, because its reference needs the environment, which the hook keeps.
    state.reset();
    napi_remove_async_cleanup_hook(teardown);
  }

  uv_handle_t* handle() { return reinterpret_cast<uv_handle_t*>(&poll); }
};

class EventLoopWatcher final : public Transport {
 public:
  explicit EventLoopWatcher(State* state) : state_(state) {}
  ~EventLoopWatcher() override { uv_close(state_->handle(), State::OnClosed); }

  void Watch(Interest interest) override {
    const int events = (interest.read ? UV_READABLE : 0) | (interest.write ? UV_WRITABLE : 0);
    // Each change costs two system calls. No events stops the watch.
    if (std::exchange(state_->events, events) != events) uv_poll_start(&state_->poll, events, State::OnPoll);
    (interest.keep_alive ? uv_ref : uv_unref)(state_->handle());
  }

 private:
  State* state_;
};

}  // namespace

OsStatus WatchOnEventLoop(int fd, Napi::Function on_ready, std::unique_ptr<Transport>& opened) {
  auto state = std::make_unique<State>();
  state->env = on_ready.Env();
  state->on_ready = Napi::Persistent(on_ready);
  uv_loop_t* loop = nullptr;
  if (napi_get_uv_event_loop(state->env, &loop) != napi_ok) return WatchOnThread(fd, on_ready, opened);
  const OsStatus status = uv_poll_init(loop, &state->poll, fd);
  if (status < 0) return status;
  state->poll.data = state.get();
  // The hook has nothing to do. While it is registered, a worker's end waits for OnClosed before it unloads this code.
  napi_add_async_cleanup_hook(state->env, [](napi_async_cleanup_hook_handle, void*) {}, nullptr, &state->teardown);
  opened = std::make_unique<EventLoopWatcher>(state.release());
  return 0;
}

}  // namespace vkmem
