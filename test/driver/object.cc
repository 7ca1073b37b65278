#include "object.h"

namespace test_driver {

std::mutex& DriverLock() {
  static auto* lock = new std::mutex;
  return *lock;
}

std::unordered_map<uintptr_t, std::unique_ptr<Object>>& Objects() {
  static auto* objects = new std::unordered_map<uintptr_t, std::unique_ptr<Object>>;
  return *objects;
}

void Register(std::unique_ptr<Object> object, Object* parent, Lifetime lifetime, bool dispatchable) {
  // Never reused, and above 2^53, so that a handle that has been through a double is no longer valid.
  static uintptr_t next_handle = 0x7e57'0000'0000'0001;
  object->handle = dispatchable ? reinterpret_cast<uintptr_t>(&object->loader_data) : next_handle++;
  object->parent = parent;
  object->script = parent != nullptr ? parent->script : SelectedScript();
  object->dies_with_parent = lifetime == Lifetime::kParent;
  if (parent != nullptr) parent->children++;
  if (lifetime == Lifetime::kOwn) object->script->live[object->kind]++;
  const uintptr_t handle = object->handle;
  Objects().emplace(handle, std::move(object));
}

void Destroy(Object& object) {
  const std::string subject = std::string("the ") + object.kind;
  if (object.in_flight > 0) throw Misuse(subject + " is in use by a submission that was not waited for");
  std::vector<Object*> children;
  if (object.children > 0) {
    for (const auto& [handle, other] : Objects()) {
      if (other->parent != &object) continue;
      if (!other->dies_with_parent) throw Misuse(subject + " still has a live " + other->kind);
      children.push_back(other.get());
    }
  }
  for (Object* child : children) Destroy(*child);
  if (object.parent != nullptr) object.parent->children--;
  if (!object.dies_with_parent) object.script->live[object.kind]--;
  Objects().erase(uintptr_t{object.handle});
}

}  // namespace test_driver
