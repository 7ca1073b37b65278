#ifndef VKMEM_HANDLES_MODULE_H_
#define VKMEM_HANDLES_MODULE_H_

#include <napi.h>

#include "handle_table.h"

namespace vkmem {

// The addon's `handles` part, which lib/handles/native.ts declares.
Napi::Object InitHandles(Napi::Env env, HandleTable& table);

}  // namespace vkmem

#endif  // VKMEM_HANDLES_MODULE_H_
