// Every Vulkan object lives in one table, so that a stale or foreign handle is reported and never followed.
#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

#include "script.h"

namespace test_driver {

// Held throughout every command, except while one sleeps.
std::mutex& DriverLock();

// The caller broke a rule of Vulkan.
struct Misuse : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline void Require(bool holds, const char* otherwise) {
  if (!holds) throw Misuse(otherwise);
}

struct Object {
  virtual ~Object() = default;

  template <typename Handle>
  Handle As() const {
    return reinterpret_cast<Handle>(handle);  // NOLINT(performance-no-int-to-ptr): handles are opaque
  }

  VK_LOADER_DATA loader_data{ICD_LOADER_MAGIC};  // A dispatchable handle points here.
  uintptr_t handle = 0;
  const char* kind = "";
  Script* script = nullptr;
  Object* parent = nullptr;
  bool dies_with_parent = false;
  uint32_t children = 0;
  uint32_t in_flight = 0;  // The submissions that use it and that nobody has yet seen finish.
};

std::unordered_map<uintptr_t, std::unique_ptr<Object>>& Objects();

enum class Lifetime : uint8_t { kOwn, kParent };

void Register(std::unique_ptr<Object> object, Object* parent, Lifetime lifetime, bool dispatchable);
void Destroy(Object& object);

template <typename T>
T& Create(Object* parent, Lifetime lifetime = Lifetime::kOwn) {
  auto owner = std::make_unique<T>();
  T& object = *owner;
  object.kind = T::kKind;
  Register(std::move(owner), parent, lifetime, requires { T::kDispatchable; });
  return object;
}

template <typename T>
T* Find(const void* handle) {
  const auto found = Objects().find(reinterpret_cast<uintptr_t>(handle));
  return found == Objects().end() ? nullptr : dynamic_cast<T*>(found->second.get());
}

template <typename T>
T& Get(const void* handle) {
  T* object = Find<T>(handle);
  if (object == nullptr) throw Misuse(std::string("the handle is no live ") + T::kKind);
  return *object;
}

template <typename T>
T& Get(VkDevice device, const void* handle) {
  T& object = Get<T>(handle);
  if (object.parent != Find<Object>(device)) throw Misuse(std::string("the ") + T::kKind + " is of another device");
  return object;
}

template <typename T, typename Handle>
void DestroyChild(VkDevice device, Handle handle, const VkAllocationCallbacks*) {
  if (handle != VK_NULL_HANDLE) Destroy(Get<T>(device, handle));
}

// Vulkan's two-call idiom for lists.
template <typename T>
VkResult Enumerate(const std::vector<T>& items, uint32_t* count, T* out) {
  const auto size = static_cast<uint32_t>(items.size());
  *count = out == nullptr ? size : std::min(*count, size);
  if (out != nullptr) std::copy_n(items.begin(), *count, out);
  return *count < size ? VK_INCOMPLETE : VK_SUCCESS;
}

}  // namespace test_driver
