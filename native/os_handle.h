// File descriptors and Win32 handles behind one interface. posix/ and win32/ each implement it.
#ifndef VKMEM_OS_HANDLE_H_
#define VKMEM_OS_HANDLE_H_

#include <cstdint>
#include <utility>

namespace vkmem {

// An fd, or a Win32 kernel handle, of which only 32 bits are significant. A negative value is an OsStatus.
using HandleValue = int32_t;

// Zero or more for success, else errno or GetLastError() negated.
using OsStatus = int32_t;

#ifdef _WIN32
using NativeHandle = void*;
inline NativeHandle ToNative(HandleValue value) { return reinterpret_cast<void*>(static_cast<intptr_t>(value)); }
inline HandleValue FromNative(NativeHandle handle) {
  return static_cast<HandleValue>(reinterpret_cast<intptr_t>(handle));
}
#else
using NativeHandle = int;
inline NativeHandle ToNative(HandleValue value) { return value; }
inline HandleValue FromNative(NativeHandle handle) { return handle; }
#endif

// What the operating system knows of the object behind a handle.
struct HandleFacts {
  // What the object is, if it cannot be a memory payload: "a pipe". Null if it may be one.
  const char* no_payload = nullptr;
  // Negative if unknown.
  int64_t size = -1;
  // Equal for two handles of one object, though not only for those. Zero if unknown.
  uint64_t device = 0;
  uint64_t inode = 0;
};

namespace os {

// The failure of this thread's last system call.
OsStatus LastError();

// The `code` of the VkmemError that fits a failure.
const char* ErrorCode(OsStatus status);

// The duplicate is not inherited by child processes.
HandleValue Duplicate(HandleValue value);

// Gives a value that means something only in that process. Only Windows can.
HandleValue DuplicateInto(HandleValue value, uint32_t pid);

// A file of zeros that has no name and lives in memory. Only Linux has one.
HandleValue CreateMemoryFile(int32_t size);

// Sets close-on-exec. Fails if the handle is not open.
OsStatus ForbidInheritance(HandleValue value);

// Leaves the file offset alone, which every duplicate in every process shares.
OsStatus Inspect(HandleValue value, HandleFacts& facts);

void Close(HandleValue value);

}  // namespace os

// Owns one handle, or holds the reason why there is none.
class OsHandle {
 public:
  OsHandle() = default;
  explicit OsHandle(HandleValue value) : value_(value) {}
  OsHandle(OsHandle&& other) noexcept : value_(other.Release()) {}
  OsHandle& operator=(OsHandle&& other) noexcept {
    Reset(other.Release());
    return *this;
  }
  OsHandle(const OsHandle&) = delete;
  OsHandle& operator=(const OsHandle&) = delete;
  ~OsHandle() { Reset(); }

  explicit operator bool() const { return value_ >= 0; }
  HandleValue value() const { return value_; }
  NativeHandle native() const { return ToNative(value_); }

  HandleValue Release() { return std::exchange(value_, kNone); }

  void Reset(HandleValue value = kNone) {
    const HandleValue old = std::exchange(value_, value);
    if (old >= 0) os::Close(old);
  }

 private:
  static constexpr HandleValue kNone = -1;
  HandleValue value_ = kNone;
};

}  // namespace vkmem

#endif  // VKMEM_OS_HANDLE_H_
