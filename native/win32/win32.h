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

#include <string>

#include "os_handle.h"

namespace vkmem {

constexpr OsStatus StatusOf(DWORD error) { return -static_cast<OsStatus>(error); }

// Takes what a Win32 call has just returned, whichever of the two values it marks failure with.
inline OsHandle Own(HANDLE handle) {
  return OsHandle(handle == nullptr || handle == INVALID_HANDLE_VALUE ? os::LastError() : FromNative(handle));
}

inline std::wstring Widen(const std::string& utf8) {
  const auto size = static_cast<int>(utf8.size());
  std::wstring wide(utf8.size(), L'\0');
  wide.resize(static_cast<size_t>(MultiByteToWideChar(CP_UTF8, 0, utf8.data(), size, wide.data(), size)));
  return wide;
}

// A function of ntdll, which is in every process but whose headers and import library not every toolchain has.
template <typename Function>
Function NtFunction(const char* name) {
  return reinterpret_cast<Function>(reinterpret_cast<void (*)()>(GetProcAddress(GetModuleHandleW(L"ntdll"), name)));
}

}  // namespace vkmem

#endif  // VKMEM_WIN32_WIN32_H_
