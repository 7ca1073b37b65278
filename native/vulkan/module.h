#pragma once

#include <napi.h>

#include "handle_table.h"

namespace vkmem {

// The addon's `vulkan` part: a function that makes the calls which lib/driver/native.ts declares.
Napi::Object InitVulkan(Napi::Env env, HandleTable& handles);

}  // namespace vkmem
