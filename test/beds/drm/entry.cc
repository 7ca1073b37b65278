// The functions of the C library that the stand-in replaces.
#include <dlfcn.h>
#include <drm/drm.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <string_view>

#include "gem.h"

namespace drm {
namespace {

std::recursive_mutex mutex;

template <typename Function>
Function* Next(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

int AskShim(int fd, unsigned long request, void* argument) {
  static auto* const next = Next<int(int, unsigned long, ...)>("ioctl");
  return next(fd, request, argument);
}

void CopyName(std::string_view name, char* to, __kernel_size_t& length) {
  if (to != nullptr) name.copy(to, length);
  length = name.size();
}

/// Debian has no shim for i915. The amdgpu shim provides the device node, and this gives it the other name.
bool AnswerI915Version(int device, drm_version& version) {
  drm_version of_shim{};
  if (AskShim(device, DRM_IOCTL_VERSION, &of_shim) != 0) return false;
  version.version_major = 1;
  version.version_minor = 6;
  CopyName("i915", version.name, version.name_len);
  CopyName("0", version.date, version.date_len);
  CopyName("-", version.desc, version.desc_len);
  return true;
}

bool Answer(int device, unsigned long request, void* argument) {
  if (Intel() && request == DRM_IOCTL_VERSION) return AnswerI915Version(device, As<drm_version>(argument));
  const unsigned number = _IOC_NR(request);
  if (number < DRM_COMMAND_BASE || number >= DRM_COMMAND_END) {
    return AnswerGem(device, request, argument) || AnswerSyncobj(device, request, argument);
  }

  const unsigned command = number - DRM_COMMAND_BASE;
  if (const auto& gpu = Intel()) {
    AnswerI915(*gpu, device, command, argument);
    return true;
  }
  std::array<char, 16> name{};
  drm_version version{.name_len = name.size() - 1, .name = name.data()};
  AskShim(device, DRM_IOCTL_VERSION, &version);
  const std::string_view driver = name.data();
  if (driver == "amdgpu") return AnswerAmdgpu(device, command, argument);
  if (driver == "asahi") return AnswerAsahi(device, command, argument);
  if (driver == "msm") return AnswerMsm(device, command, argument);
  return driver == "nouveau" && AnswerNouveau(device, command, argument);
}

/// A file like those in which sysfs gives a PCI id.
FILE* OpenId(unsigned id) {
  FILE* file = fmemopen(nullptr, 16, "w+");
  fprintf(file, "0x%04x\n", id);
  fseek(file, 0, SEEK_SET);
  return file;
}

}  // namespace
}  // namespace drm

#pragma GCC visibility push(default)
extern "C" {

int ioctl(int fd, unsigned long request, ...) noexcept {
  va_list rest;
  va_start(rest, request);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  // Some callers pass the request as an int, which extends its sign.
  request = static_cast<uint32_t>(request);
  if (drm::AnswerSyncFile(fd, request, argument)) return 0;
  if (_IOC_TYPE(request) == DRM_IOCTL_BASE) {
    try {
      const std::lock_guard lock(drm::mutex);
      if (drm::Answer(fd, request, argument)) return 0;
    } catch (const drm::Errno& error) {
      errno = error.value;
      return -1;
    }
  }
  return drm::AskShim(fd, request, argument);
}

void* mmap64(void* address, size_t size, int protection, int flags, int fd, off64_t offset) noexcept {
  static auto* const next = drm::Next<void*(void*, size_t, int, int, int, off64_t)>("mmap64");
  if (fd < 0 || (offset & drm::kMapMark) == 0) return next(address, size, protection, flags, fd, offset);
  try {
    const std::lock_guard lock(drm::mutex);
    return drm::Map(address, size, protection, flags, offset);
  } catch (const drm::Errno& error) {
    errno = error.value;
    return MAP_FAILED;
  }
}

void* mmap(void* address, size_t size, int protection, int flags, int fd, off_t offset) noexcept {
  return mmap64(address, size, protection, flags, fd, offset);
}

FILE* fopen64(const char* path, const char* mode) {
  static auto* const next = drm::Next<FILE*(const char*, const char*)>("fopen64");
  const std::string_view name = path;
  if (const auto& gpu = drm::Intel(); gpu && name.starts_with("/sys/dev")) {
    if (name.ends_with("/vendor")) return drm::OpenId(0x8086);
    if (name.ends_with("/device")) return drm::OpenId(gpu->pci_id);
  }
  return next(path, mode);
}

FILE* fopen(const char* path, const char* mode) { return fopen64(path, mode); }

}  // extern "C"
#pragma GCC visibility pop
