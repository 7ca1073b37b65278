#include "pages.h"

#include <winternl.h>

#include <algorithm>

namespace test_driver {
namespace {

HANDLE AsHandle(intptr_t value) { return reinterpret_cast<HANDLE>(value); }

// Takes ownership of the section.
std::unique_ptr<Pages> Map(uint64_t size, HANDLE section) {
  if (section == nullptr) return nullptr;
  void* data = MapViewOfFile(section, FILE_MAP_READ | FILE_MAP_WRITE, 0, 0, size);
  if (data == nullptr) {
    CloseHandle(section);
    return nullptr;
  }
  return std::make_unique<Pages>(static_cast<std::byte*>(data), size, reinterpret_cast<intptr_t>(section));
}

HANDLE Duplicate(HANDLE process, HANDLE handle, bool inherit = false, bool with_rights = true) {
  HANDLE copy = nullptr;
  DuplicateHandle(process, handle, GetCurrentProcess(), &copy, 0, inherit, with_rights ? DUPLICATE_SAME_ACCESS : 0);
  return copy;
}

// A KMT handle is a number that is good in every process, holds no reference and is no NT handle. Ours names the
// exporter's process and its section, both of which fit in 16 bits under Wine. Its top bit is set, as can happen.
constexpr intptr_t kKmtMark = 0xc0000002;

intptr_t ToKmt(intptr_t section) { return kKmtMark | intptr_t{GetCurrentProcessId()} << 14 | section; }

HANDLE OpenKmt(intptr_t kmt) {
  if ((kmt & kKmtMark) != kKmtMark) return nullptr;
  HANDLE process = OpenProcess(PROCESS_DUP_HANDLE, FALSE, static_cast<DWORD>(kmt >> 14 & 0xfffc));
  if (process == nullptr) return nullptr;
  HANDLE section = Duplicate(process, AsHandle(kmt & 0xfffc));
  CloseHandle(process);
  return section;
}

// Empty if the handle is not open.
std::string KindOf(intptr_t handle) {
  struct {
    PUBLIC_OBJECT_TYPE_INFORMATION type;
    wchar_t room_for_name[128];
  } info{};
  if (NtQueryObject(AsHandle(handle), ObjectTypeInformation, &info, sizeof info, nullptr) < 0) return "";
  const UNICODE_STRING& name = info.type.TypeName;
  return {name.Buffer, name.Buffer + name.Length / sizeof(wchar_t)};
}

}  // namespace

std::unique_ptr<Pages> Pages::Private(uint64_t size) {
  void* data = VirtualAlloc(nullptr, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
  return data == nullptr ? nullptr : std::make_unique<Pages>(static_cast<std::byte*>(data), size, kNoHandle);
}

std::unique_ptr<Pages> Pages::Shared(uint64_t size, const VkExportMemoryWin32HandleInfoKHR* win32) {
  auto* attributes = win32 ? const_cast<SECURITY_ATTRIBUTES*>(win32->pAttributes) : nullptr;
  HANDLE section = CreateFileMappingW(INVALID_HANDLE_VALUE, attributes, PAGE_READWRITE, static_cast<DWORD>(size >> 32),
                                      static_cast<DWORD>(size), win32 ? win32->name : nullptr);
  if (section != nullptr && GetLastError() == ERROR_ALREADY_EXISTS) {
    CloseHandle(section);
    return nullptr;
  }
  auto pages = Map(size, section);
  if (pages && win32 && win32->dwAccess == 0) pages->exports_rights_ = false;
  return pages;
}

// There are no fds here, so any will do: the chain is recorded all the same.
std::unique_ptr<Pages> Pages::Import(uint64_t size, const VkImportMemoryFdInfoKHR&) { return Private(size); }

std::unique_ptr<Pages> Pages::Import(uint64_t size, const VkImportMemoryWin32HandleInfoKHR& info) {
  if (info.name != nullptr) return Map(size, OpenFileMappingW(FILE_MAP_ALL_ACCESS, FALSE, info.name));
  if (info.handleType & kKmtTypes) return Map(size, OpenKmt(reinterpret_cast<intptr_t>(info.handle)));
  return Map(size, Duplicate(GetCurrentProcess(), info.handle));
}

Pages::~Pages() {
  if (handle_ == kNoHandle) {
    VirtualFree(data_, 0, MEM_RELEASE);
  } else {
    UnmapViewOfFile(data_);
    CloseHandle(AsHandle(handle_));
  }
}

std::optional<intptr_t> Pages::Export(VkExternalMemoryHandleTypeFlagBits type) const {
  if (handle_ == kNoHandle) return std::nullopt;
  if (type & kKmtTypes) return ToKmt(handle_);
  DWORD flags = 0;
  GetHandleInformation(AsHandle(handle_), &flags);
  HANDLE copy = Duplicate(GetCurrentProcess(), AsHandle(handle_), flags & HANDLE_FLAG_INHERIT, exports_rights_);
  return copy == nullptr ? std::nullopt : std::optional(reinterpret_cast<intptr_t>(copy));
}

bool IsSharedMemory(intptr_t handle) { return KindOf(handle) == "Section"; }

bool CloseFd(int) { return true; }

// Wine's GetProcessHandleCount gives 0, so each value is tried, until a long run of them is unused.
std::map<std::string, uint64_t> OpenHandles() {
  constexpr intptr_t kStep = 4;
  constexpr intptr_t kLongRun = 1024 * kStep;
  std::map<std::string, uint64_t> counts;
  for (intptr_t handle = kStep, last = 0; handle < last + kLongRun; handle += kStep) {
    const std::string kind = KindOf(handle);
    if (kind.empty()) continue;
    counts[kind == "Section" ? "memory" : kind]++;
    last = handle;
  }
  return counts;
}

}  // namespace test_driver
