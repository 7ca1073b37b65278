// The library is also a Node-API module of one function, `control(verb, script, argument)`, from strings to JSON.
// It finds Node-API at run time, so that programs other than Node can still load it as a driver.
#include <node_api.h>

#include <array>

#include "object.h"
#include "pages.h"

#ifndef _WIN32
#include <dlfcn.h>
#endif

namespace test_driver {
namespace {

Json Control(const std::string& verb, const std::string& id, const std::string& argument) {
  if (verb == "openHandles") return Json::Counts(OpenHandles());
  if (verb == "isSharedMemory") return IsSharedMemory(static_cast<intptr_t>(std::stoll(argument)));
  const std::lock_guard lock(DriverLock());
  if (verb == "create") {
    Scripts().emplace_back();
    return Json::Number(Scripts().size() - 1);
  }
  Script& script = Scripts().at(std::stoul(id));
  if (verb == "calls") return Json::Counts(script.calls);
  if (verb == "live") return Json::Counts(script.live);
  if (verb == "fallibleCalls") return Json::Number(script.fallible_calls);
  if (verb == "log") return Json::Array(script.logs[argument]);
  const Setting::Values values = Setting::Parse(argument);
  const Setting given(values);
  if (verb == "heapUsage") return Json::Number(script.heap_usage[{given["device"].U32(), given["heap"].U32()}]);

  if (verb == "select") {
    SelectedScript() = &script;
  } else if (verb == "configure") {
    script.values = values;
  } else if (verb == "fail") {
    script.failures.push_back({given["command"].Text(), given["skip"].U64(), given["times"].U64(),
                               static_cast<VkResult>(std::stoi(given["result"].Text()))});
  } else if (verb == "lose") {
    script.lost = true;
  } else if (verb == "heal") {
    script.failures.clear();
  } else if (verb == "forget") {
    script.calls.clear();
    script.logs.clear();
    script.fallible_calls = 0;
  } else {
    throw std::invalid_argument("no such verb: " + verb);
  }
  return Json::Null();
}

void* HostSymbol(const char* name) {
#ifdef _WIN32
  return reinterpret_cast<void*>(GetProcAddress(GetModuleHandleW(nullptr), name));
#else
  return dlsym(RTLD_DEFAULT, name);
#endif
}

#define HOST(name) reinterpret_cast<decltype(&(name))>(HostSymbol(#name))

std::string ToString(napi_env env, napi_value value) {
  size_t length = 0;
  HOST(napi_get_value_string_utf8)(env, value, nullptr, 0, &length);
  std::string text(length, '\0');
  HOST(napi_get_value_string_utf8)(env, value, text.data(), length + 1, &length);
  return text;
}

napi_value Call(napi_env env, napi_callback_info info) {
  std::array<napi_value, 3> args{};
  size_t count = args.size();
  HOST(napi_get_cb_info)(env, info, &count, args.data(), nullptr, nullptr);
  napi_value result = nullptr;
  try {
    const Json answer = Control(ToString(env, args[0]), ToString(env, args[1]), ToString(env, args[2]));
    HOST(napi_create_string_utf8)(env, answer.text().data(), answer.text().size(), &result);
  } catch (const std::exception& error) {
    HOST(napi_throw_error)(env, nullptr, error.what());
  }
  return result;
}

}  // namespace

TEST_DRIVER_EXPORT napi_value napi_register_module_v1(napi_env env, napi_value) {
#ifdef _WIN32
  // Scripts outlive the worker that loaded the library. Elsewhere the linker's nodelete flag sees to that.
  HMODULE self = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     reinterpret_cast<LPCWSTR>(&Call), &self);
#endif
  napi_value control = nullptr;
  HOST(napi_create_function)(env, "control", NAPI_AUTO_LENGTH, Call, nullptr, &control);
  return control;
}

}  // namespace test_driver
