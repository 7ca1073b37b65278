#ifndef VKMEM_RUNTIME_H_
#define VKMEM_RUNTIME_H_

#include <napi.h>

#include <cstdint>

namespace vkmem {

// Who implements Node-API. Electron is Node.
enum class Runtime : uint8_t { kNode, kBun, kDeno };

inline Runtime RuntimeOf(Napi::Env env) {
  const Napi::Object global = env.Global();
  if (global.Has("Deno")) return Runtime::kDeno;
  return global.Has("Bun") ? Runtime::kBun : Runtime::kNode;
}

}  // namespace vkmem

#endif  // VKMEM_RUNTIME_H_
