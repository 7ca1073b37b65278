#include <napi.h>

#include "channel_module.h"
#include "handle_table.h"
#include "handles_module.h"
#include "vulkan/module.h"
#ifndef _WIN32
#include "posix/fence_module.h"
#include "posix/poll_module.h"
#endif

namespace vkmem {

// One per Node environment, and destroyed after the environment's cleanup hooks have run.
class Addon : public Napi::Addon<Addon> {
 public:
  Addon(Napi::Env env, Napi::Object exports) {
    exports["handles"] = InitHandles(env, handles_);
    exports["channel"] = InitChannel(env, handles_);
    exports["vulkan"] = InitVulkan(env, handles_);
#ifndef _WIN32
    exports["fences"] = InitFences(env);
    exports["poll"] = InitPoll(env);
#endif
  }

 private:
  HandleTable handles_;
};

}  // namespace vkmem

using vkmem::Addon;
NODE_API_NAMED_ADDON(vkmem, Addon)
