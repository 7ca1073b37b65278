#include "handle_table.h"

namespace vkmem {

HandleTable::~HandleTable() {
  for (size_t value = 0; value < owned_.size(); ++value) {
    if (owned_[value]) os::Close(static_cast<HandleValue>(value));
  }
}

HandleValue HandleTable::Add(OsHandle handle) {
  if (handle) {
    const auto index = static_cast<size_t>(handle.value());
    if (index >= owned_.size()) owned_.resize(2 * index + 1);
    owned_[index] = true;
  }
  return handle.Release();
}

HandleValue HandleTable::AddFromDriver(NativeHandle handle) {
  const HandleValue value = FromNative(handle);
  const OsStatus status = os::ForbidInheritance(value);
  return status < 0 ? status : Add(OsHandle(value));
}

OsHandle HandleTable::Take(HandleValue value) {
  if (!Owns(value)) return {};
  owned_[static_cast<size_t>(value)] = false;
  return OsHandle(value);
}

}  // namespace vkmem
