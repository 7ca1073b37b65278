// <windows.h> without its macros that clash with C++, and what the files of this folder share.
#ifndef VKMEM_WIN32_WIN32_H_
#define VKMEM_WIN32_WIN32_H_

#ifndef NOMINMAX
#define NOMINMAX
#endif
#ifndef WIN32_LEAN_AND_MEAN
#define WIN32_LEAN_AND_MEAN
#endif
#include <windows.h>

#include "os_handle.h"

namespace vkmem {

constexpr OsStatus Failure(DWORD error) { return -static_cast<OsStatus>(error); }

// Takes what a Win32 call has just returned, whichever of the two values it marks failure with.
inline OsHandle Own(HANDLE handle) {
  return OsHandle(handle == nullptr || handle == INVALID_HANDLE_VALUE ? os::LastError() : FromNative(handle));
}

// A function of ntdll, which is in every process but whose headers and import library not every toolchain has.
template <typename Function>
Function NtFunction(const char* name) {
  return reinterpret_cast<Function>(reinterpret_cast<void (*)()>(GetProcAddress(GetModuleHandleW(L"ntdll"), name)));
}

}  // namespace vkmem

#endif  // VKMEM_WIN32_WIN32_H_
