#include "os_handle.h"

#include "win32/win32.h"

namespace vkmem::os {
namespace {

// Negative unless the handle is a section that may be queried. No Win32 call tells this without mapping it.
int64_t SectionSize(HANDLE handle) {
  struct BasicInformation {
    void* base;
    ULONG attributes;
    LARGE_INTEGER size;
  } information{};
  using Query = LONG(NTAPI*)(HANDLE, int, void*, SIZE_T, SIZE_T*);
  static const auto query = NtFunction<Query>("NtQuerySection");
  if (query(handle, 0, &information, sizeof information, nullptr) < 0) return -1;
  return information.size.QuadPart;
}

HandleValue DuplicateTo(HANDLE process, HandleValue value) {
  HANDLE duplicate = nullptr;
  if (!DuplicateHandle(GetCurrentProcess(), ToNative(value), process, &duplicate, 0, FALSE, DUPLICATE_SAME_ACCESS)) {
    return LastError();
  }
  return FromNative(duplicate);
}

}  // namespace

OsStatus LastError() {
  const DWORD error = GetLastError();
  return StatusOf(error == ERROR_SUCCESS || error > INT32_MAX ? ERROR_GEN_FAILURE : error);
}

const char* ErrorCode(OsStatus status) {
  switch (-status) {
    case ERROR_INVALID_HANDLE:
      return "ERR_INVALID_HANDLE";
    case ERROR_TOO_MANY_OPEN_FILES:
    case ERROR_NO_SYSTEM_RESOURCES:
      return "ERR_TOO_MANY_HANDLES";
    case ERROR_ACCESS_DENIED:
      return "ERR_ACCESS_DENIED";
    case ERROR_PROCESS_ABORTED:
      return "ERR_NO_PROCESS";
    case ERROR_ALREADY_EXISTS:
      return "ERR_ADDRESS_IN_USE";
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
      return "ERR_NO_SERVER";
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA:
    case ERROR_PIPE_NOT_CONNECTED:
      return "ERR_CHANNEL_CLOSED";
    case ERROR_INVALID_DATA:
      return "ERR_PROTOCOL";
    default:
      return "ERR_SYSTEM";
  }
}

HandleValue Duplicate(HandleValue value) { return DuplicateTo(GetCurrentProcess(), value); }

HandleValue DuplicateInto(HandleValue value, uint32_t pid) {
  constexpr OsStatus kGone = StatusOf(ERROR_PROCESS_ABORTED);
  const OsHandle process = Own(OpenProcess(PROCESS_DUP_HANDLE | SYNCHRONIZE, FALSE, pid));
  if (!process) return process.value() == StatusOf(ERROR_INVALID_PARAMETER) ? kGone : process.value();
  // A process that has ended can be opened for as long as anyone holds a handle to it.
  const auto ended = [&] { return WaitForSingleObject(process.native(), 0) == WAIT_OBJECT_0; };
  if (ended()) return kGone;
  const HandleValue duplicate = DuplicateTo(process.native(), value);
  return duplicate < 0 && ended() ? kGone : duplicate;
}

HandleValue CreateMemoryFile(int32_t /*size*/) { return -ERROR_NOT_SUPPORTED; }

OsStatus ForbidInheritance(HandleValue value) {
  return SetHandleInformation(ToNative(value), HANDLE_FLAG_INHERIT, 0) ? 0 : LastError();
}

OsStatus Inspect(HandleValue value, HandleFacts& facts) {
  DWORD flags = 0;
  if (!GetHandleInformation(ToNative(value), &flags)) return LastError();
  switch (GetFileType(ToNative(value))) {
    case FILE_TYPE_PIPE:
      facts.no_payload = "a pipe or a socket";
      break;
    case FILE_TYPE_CHAR:
      facts.no_payload = "a terminal or a device such as NUL";
      break;
    case FILE_TYPE_DISK:
      // Wine also gives this type for a section.
      facts.size = SectionSize(ToNative(value));
      if (facts.size < 0) facts.no_payload = "a file or a directory";
      break;
    default:
      facts.size = SectionSize(ToNative(value));
  }
  return 0;
}

void Close(HandleValue value) { CloseHandle(ToNative(value)); }

}  // namespace vkmem::os
