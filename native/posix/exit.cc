#include "exit.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <list>

namespace vkmem {
namespace {

// Only for the main thread. Never destroyed, because a hook may be removed later in the exit.
std::list<std::function<void()>>& Hooks() {
  static auto* hooks = new std::list<std::function<void()>>;
  return *hooks;
}

// exit() destroys its caller's thread-local objects before it runs any handler. A handler of our own would come after
// each one that a driver has registered since, and after NVIDIA's any call of Vulkan crashes (halide/Halide 8497).
struct HookRunner {
  ~HookRunner() {
    // A forked child has a copy of the objects, but not the driver's threads.
    if (getpid() != process) return;
    for (const auto& hook : Hooks()) hook();
  }

  pid_t process = getpid();
};

}  // namespace

std::shared_ptr<void> BeforeExitHandlers(const std::function<void()>& hook) {
  if (syscall(SYS_gettid) != getpid()) return nullptr;
  thread_local const HookRunner runner;
  const auto added = Hooks().insert(Hooks().end(), hook);
  return {nullptr, [added](void* /*nothing*/) { Hooks().erase(added); }};
}

}  // namespace vkmem
