#ifndef VKMEM_POSIX_FENCE_MODULE_H_
#define VKMEM_POSIX_FENCE_MODULE_H_

#include <napi.h>

namespace vkmem {

// The kernel's calls on sync files and dma-bufs, for lib/sync/kernel-fences.ts.
Napi::Object InitFences(Napi::Env env);

}  // namespace vkmem

#endif  // VKMEM_POSIX_FENCE_MODULE_H_
