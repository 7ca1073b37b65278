#ifndef VKMEM_POSIX_POLL_MODULE_H_
#define VKMEM_POSIX_POLL_MODULE_H_

#include <napi.h>

namespace vkmem {

// The addon's `poll` part, which lib/handles/poll.ts declares.
Napi::Object InitPoll(Napi::Env env);

}  // namespace vkmem

#endif  // VKMEM_POSIX_POLL_MODULE_H_
