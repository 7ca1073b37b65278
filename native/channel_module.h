#ifndef VKMEM_CHANNEL_MODULE_H_
#define VKMEM_CHANNEL_MODULE_H_

#include <napi.h>

#include "handle_table.h"

namespace vkmem {

// The addon's `channel` part, which lib/channel/native.ts declares.
Napi::Object InitChannel(Napi::Env env, HandleTable& table);

}  // namespace vkmem

#endif  // VKMEM_CHANNEL_MODULE_H_
