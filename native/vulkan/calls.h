// Turns `Result Function(State&, Arguments...)` into a JavaScript function. JavaScript has checked the arguments.
#pragma once

#include <napi.h>

#include <array>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "vulkan/state.h"

namespace vkmem {

// One of these per file of calls.
void ExportInstanceCalls(State& state, Napi::Object exports);
void ExportQueryCalls(State& state, Napi::Object exports);
void ExportMemoryCalls(State& state, Napi::Object exports);
void ExportResourceCalls(State& state, Napi::Object exports);
void ExportSemaphoreCalls(State& state, Napi::Object exports);
void ExportTransferCalls(State& state, Napi::Object exports);

template <typename T>
inline constexpr bool kIsVector = false;
template <typename T>
inline constexpr bool kIsVector<std::vector<T>> = true;
template <typename T>
inline constexpr bool kIsShared = false;
template <typename T>
inline constexpr bool kIsShared<std::shared_ptr<T>> = true;

// Pointers and Vulkan handles are bigints, sizes are numbers, and our own objects are their ids.
template <typename Parameter>
decltype(auto) FromJs(State& state, Napi::Value value) {
  using T = std::remove_cvref_t<Parameter>;
  if constexpr (std::is_base_of_v<Napi::Value, T>) {
    return value.As<T>();
  } else if constexpr (std::is_same_v<T, bool>) {
    return value.As<Napi::Boolean>().Value();
  } else if constexpr (std::is_same_v<T, uint64_t>) {
    return static_cast<T>(value.As<Napi::Number>().Int64Value());
  } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    return static_cast<T>(value.As<Napi::Number>().Uint32Value());
  } else if constexpr (std::is_pointer_v<T>) {
    bool lossless = false;
    return reinterpret_cast<T>(value.As<Napi::BigInt>().Uint64Value(&lossless));  // NOLINT(performance-no-int-to-ptr)
  } else if constexpr (std::is_same_v<T, std::string>) {
    return value.As<Napi::String>().Utf8Value();
  } else if constexpr (kIsVector<T>) {
    const auto array = value.As<Napi::Array>();
    T items;
    for (uint32_t i = 0; i < array.Length(); ++i) items.push_back(FromJs<typename T::value_type>(state, array[i]));
    return items;
  } else if constexpr (kIsShared<T>) {
    return state.All<typename T::element_type>().At(value.As<Napi::Number>().Uint32Value());
  } else {
    return *state.All<T>().At(value.As<Napi::Number>().Uint32Value());
  }
}

template <typename T>
Napi::Value ToJs(Napi::Env env, const T& value) {
  if constexpr (std::is_pointer_v<T>) {
    return Napi::BigInt::New(env, static_cast<uint64_t>(reinterpret_cast<uintptr_t>(value)));
  } else if constexpr (std::is_enum_v<T>) {
    return Napi::Number::New(env, static_cast<int32_t>(value));
  } else if constexpr (kIsVector<T>) {
    auto array = Napi::Array::New(env, value.size());
    for (uint32_t i = 0; i < value.size(); ++i) array.Set(i, ToJs(env, value[i]));
    return array;
  } else {
    return Napi::Value::From(env, value);
  }
}

// Builds a plain object: `Record(env)("size", size)("flags", flags).object`.
struct Record {
  explicit Record(Napi::Env env) : object(Napi::Object::New(env)) {}

  template <typename T>
  Record& operator()(const char* key, const T& value) {
    object.Set(key, ToJs(object.Env(), value));
    return *this;
  }

  Napi::Object object;
};

// Plain Node-API, which fetches just the arguments that there are: Napi::CallbackInfo costs as much as a driver's call.
template <auto kFunction, typename Result, typename... Parameters>
napi_value Invoke(Result (* /*signature*/)(State&, Parameters...), napi_env env, napi_callback_info info) {
  std::array<napi_value, sizeof...(Parameters)> arguments{};
  size_t count = arguments.size();
  void* data = nullptr;
  napi_get_cb_info(env, info, &count, arguments.data(), nullptr, &data);
  auto& state = *static_cast<State*>(data);
  const auto call = [&]<size_t... kIndex>(std::index_sequence<kIndex...>) {
    return kFunction(state, FromJs<Parameters>(state, Napi::Value(env, arguments[kIndex]))...);
  };
  try {
    if constexpr (std::is_void_v<Result>) {
      call(std::index_sequence_for<Parameters...>());
    } else {
      return ToJs(state.env, call(std::index_sequence_for<Parameters...>()));
    }
  } catch (...) {
    state.RethrowInJavaScript();
  }
  return nullptr;
}

template <auto kFunction>
void Export(State& state, Napi::Object exports, const char* name) {
  const auto callback = [](napi_env env, napi_callback_info info) { return Invoke<kFunction>(kFunction, env, info); };
  napi_value function = nullptr;
  if (napi_create_function(state.env, name, NAPI_AUTO_LENGTH, callback, &state, &function) != napi_ok) {
    throw Napi::Error::New(state.env);
  }
  exports.Set(name, function);
}

// Destroys an object that needs no more than its destructor.
template <typename Item>
void Drop(State& state, uint32_t id) {
  state.All<Item>().Take(id);
}

}  // namespace vkmem
