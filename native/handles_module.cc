#include "handles_module.h"

#include <string>
#include <system_error>
#include <type_traits>

namespace vkmem {
namespace {

HandleValue Duplicate(HandleTable& table, HandleValue value) { return table.Add(OsHandle(os::Duplicate(value))); }

HandleValue CreateMemoryFile(HandleTable& table, int32_t size) {
  return table.Add(OsHandle(os::CreateMemoryFile(size)));
}

HandleValue Adopt(HandleTable& table, HandleValue value) { return table.AddFromDriver(ToNative(value)); }

int32_t Owns(HandleTable& table, HandleValue value) { return table.Owns(value) ? 1 : 0; }

void Release(HandleTable& table, HandleValue value) { table.Take(value).Release(); }

void Close(HandleTable& table, HandleValue value) { table.Take(value); }

// Plain Node-API: beside a system call of 200 ns, Napi::CallbackInfo and its six arguments would show.
template <auto Operation>
napi_value CallWithValue(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value argument = nullptr;
  void* data = nullptr;
  HandleValue value = -1;
  napi_get_cb_info(env, info, &count, &argument, nullptr, &data);
  napi_get_value_int32(env, argument, &value);
  HandleTable& table = *static_cast<HandleTable*>(data);
  napi_value result = nullptr;
  if constexpr (std::is_void_v<decltype(Operation(table, value))>) {
    Operation(table, value);
  } else {
    napi_create_int32(env, Operation(table, value), &result);
  }
  return result;
}

Napi::Value DuplicateInto(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), os::DuplicateInto(info[0].As<Napi::Number>(), info[1].As<Napi::Number>()));
}

Napi::Value Inspect(const Napi::CallbackInfo& info) {
  HandleFacts facts;
  const OsStatus status = os::Inspect(info[0].As<Napi::Number>(), facts);
  if (facts.no_payload != nullptr) return Napi::String::New(info.Env(), facts.no_payload);
  auto out = info[1].As<Napi::BigInt64Array>();
  out[0] = facts.size;
  out[1] = static_cast<int64_t>(facts.device);
  out[2] = static_cast<int64_t>(facts.inode);
  return Napi::Number::New(info.Env(), status);
}

Napi::Value Explain(const Napi::CallbackInfo& info) {
  const OsStatus status = info[0].As<Napi::Number>();
  auto result = Napi::Object::New(info.Env());
  result["code"] = os::ErrorCode(status);
  result["text"] = std::system_category().message(-status);
  return result;
}

}  // namespace

Napi::Object InitHandles(Napi::Env env, HandleTable& table) {
  auto part = Napi::Object::New(env);
  const auto define = [&](const char* name, napi_callback callback) {
    napi_value function = nullptr;
    if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, &table, &function) != napi_ok) {
      throw Napi::Error::New(env);
    }
    part.Set(name, function);
  };
  define("duplicate", CallWithValue<Duplicate>);
  define("createMemoryFile", CallWithValue<CreateMemoryFile>);
  define("adopt", CallWithValue<Adopt>);
  define("owns", CallWithValue<Owns>);
  define("release", CallWithValue<Release>);
  define("close", CallWithValue<Close>);
  part["duplicateInto"] = Napi::Function::New<DuplicateInto>(env);
  part["inspect"] = Napi::Function::New<Inspect>(env);
  part["explain"] = Napi::Function::New<Explain>(env);
  return part;
}

}  // namespace vkmem
