#include "vulkan/module.h"

#include "vulkan/calls.h"

namespace vkmem {
namespace {

// Each caller gets a state of its own, because a test runner may load the JavaScript layer twice over one addon.
Napi::Value Connect(const Napi::CallbackInfo& info) {
  State& state = State::Create(info[0].As<Napi::ArrayBuffer>(), info[1].As<Napi::Float64Array>(),
                               info[2].As<Napi::Function>(), *static_cast<HandleTable*>(info.Data()));
  auto exports = Napi::Object::New(info.Env());
  ExportInstanceCalls(state, exports);
  ExportQueryCalls(state, exports);
  ExportMemoryCalls(state, exports);
  ExportResourceCalls(state, exports);
  ExportSemaphoreCalls(state, exports);
  ExportTransferCalls(state, exports);
  return exports;
}

}  // namespace

Napi::Object InitVulkan(Napi::Env env, HandleTable& handles) {
  return Napi::Function::New<Connect>(env, "vulkan", &handles);
}

}  // namespace vkmem
