#ifndef VKMEM_HANDLE_TABLE_H_
#define VKMEM_HANDLE_TABLE_H_

#include <cstddef>
#include <vector>

#include "os_handle.h"

namespace vkmem {

// The handles that JavaScript owns in one Node environment. A terminated worker runs no more JavaScript, so what it
// leaves is closed here. Only for the environment's own thread.
class HandleTable {
 public:
  HandleTable() = default;
  HandleTable(const HandleTable&) = delete;
  HandleTable& operator=(const HandleTable&) = delete;
  ~HandleTable();

  // Gives the value to pass to JavaScript, or the failure that `handle` holds.
  HandleValue Add(OsHandle handle);

  // The same for a handle that a driver has just made, which child processes may so far inherit.
  HandleValue AddFromDriver(NativeHandle handle);

  // Empty unless the table owns that value, so nothing is closed twice.
  OsHandle Take(HandleValue value);

  bool Owns(HandleValue value) const {
    return value >= 0 && static_cast<size_t>(value) < owned_.size() && owned_[static_cast<size_t>(value)];
  }

 private:
  // Indexed by value: both systems hand out small numbers, and this costs no allocation per handle.
  std::vector<bool> owned_;
};

}  // namespace vkmem

#endif  // VKMEM_HANDLE_TABLE_H_
