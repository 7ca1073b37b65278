#include "gem.h"

#include <drm/drm.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <map>

namespace drm {
namespace {

constexpr const char* kAttributeName = "user.gem";
// A kernel needs no fds for its objects, so ours lie apart, where the tests do not count them.
constexpr int kFirstOwnFd = 4096;
constexpr uint64_t kPageSize = 4096;
// A map offset is kMapMark, the handle, and the offset within the object.
constexpr int kHandleShift = 36;

// Drivers free objects after static destructors have run, so this has none.
std::map<uint32_t, Object>& Objects() {
  static auto* objects = new std::map<uint32_t, Object>;
  return *objects;
}

long Checked(long result) {
  if (result < 0) throw Errno{errno};
  return result;
}

// Mesa's shim wraps fcntl, fstat and close, and calls ioctl from there. System calls get past it.
int Control(int fd, int command, int value = 0) {
  return static_cast<int>(Checked(syscall(SYS_fcntl, fd, command, value)));
}

struct ScopedFd {
  int value;
  ~ScopedFd() { syscall(SYS_close, value); }
};

ino_t InodeOf(int fd) {
  struct stat status{};
  Checked(syscall(SYS_fstat, fd, &status));
  return status.st_ino;
}

/// Handles belong to an open file, which duplicates of an fd share. Its otherwise unused signal number tells it apart.
int OwnerOf(int device) {
  static int opened = 0;
  if (Control(device, F_GETSIG) == 0) Control(device, F_SETSIG, 1 + opened++ % (NSIG - 1));
  return Control(device, F_GETSIG);
}

/// Keeps a duplicate of `fd`. Takes the lowest free handle, as the kernel does: drivers index arrays by it.
Object& Add(int device, int fd) {
  // A test may have lowered the limit on fds.
  const int memfd = Control(fd, F_DUPFD_CLOEXEC, getdtablesize() > kFirstOwnFd ? kFirstOwnFd : 0);
  uint32_t handle = 1;
  for (auto each = Objects().begin(); each != Objects().end() && each->first == handle; ++each) handle++;
  return Objects()[handle] = {handle, memfd, OwnerOf(device), InodeOf(memfd)};
}

void Close(const Object& object) {
  syscall(SYS_close, object.memfd);
  Objects().erase(uint32_t{object.handle});
}

/// Importing an object that the file already has gives the same handle, as in the kernel.
Object& Import(int device, int fd) {
  const ino_t inode = InodeOf(fd);
  if (fgetxattr(fd, kAttributeName, nullptr, 0) <= 0) throw Errno{EINVAL};
  const int owner = OwnerOf(device);
  for (auto& [handle, object] : Objects()) {
    if (object.owner == owner && object.inode == inode) return object;
  }
  return Add(device, fd);
}

}  // namespace

Attributes Object::Load() const {
  Attributes attributes;
  fgetxattr(memfd, kAttributeName, &attributes, sizeof attributes);
  return attributes;
}

void Object::Store(const Attributes& attributes) const {
  Checked(fsetxattr(memfd, kAttributeName, &attributes, sizeof attributes, 0));
}

uint64_t Object::MapOffset() const { return kMapMark | uint64_t{handle} << kHandleShift; }

Object& Create(int device, Attributes attributes) {
  attributes.size = (attributes.size + kPageSize - 1) / kPageSize * kPageSize;
  if (attributes.size == 0) throw Errno{EINVAL};
  const ScopedFd memfd{memfd_create("gem", MFD_CLOEXEC | MFD_ALLOW_SEALING)};
  if (memfd.value < 0 || ftruncate(memfd.value, static_cast<off_t>(attributes.size)) != 0) throw Errno{ENOMEM};
  Control(memfd.value, F_ADD_SEALS, F_SEAL_GROW | F_SEAL_SHRINK);
  Object& object = Add(device, memfd.value);
  object.Store(attributes);
  return object;
}

Object& Find(uint32_t handle) {
  const auto found = Objects().find(handle);
  if (found == Objects().end()) throw Errno{ENOENT};
  return found->second;
}

void* Map(void* address, size_t size, int protection, int flags, uint64_t offset) {
  const Object& object = Find((offset - kMapMark) >> kHandleShift);
  const uint64_t start = offset - object.MapOffset();
  if (start + size > object.Load().size) throw Errno{EINVAL};
  return Pointer(Checked(syscall(SYS_mmap, address, size, protection, flags, object.memfd, start)));
}

bool AnswerGem(int device, unsigned long request, void* argument) {
  switch (request) {
    case DRM_IOCTL_GEM_CLOSE:
      Close(Find(As<drm_gem_close>(argument).handle));
      return true;
    case DRM_IOCTL_PRIME_HANDLE_TO_FD: {
      auto& prime = As<drm_prime_handle>(argument);
      const Object& object = Find(prime.handle);
      if (!object.Load().exportable) throw Errno{EPERM};
      prime.fd = Control(object.memfd, (prime.flags & DRM_CLOEXEC) != 0 ? F_DUPFD_CLOEXEC : F_DUPFD);
      return true;
    }
    case DRM_IOCTL_PRIME_FD_TO_HANDLE: {
      auto& prime = As<drm_prime_handle>(argument);
      prime.handle = Import(device, prime.fd).handle;
      return true;
    }
    default:
      return false;
  }
}

}  // namespace drm
