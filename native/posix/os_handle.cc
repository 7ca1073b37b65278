#include "os_handle.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <string>
#include <string_view>

namespace vkmem::os {
namespace {

// /dev/null, /dev/zero, /dev/random and their kin.
constexpr unsigned kMemoryDevicesMajor = 1;

// By the kernel's list of device numbers: consoles and serial ports, pseudo-terminals, and USB, Arm and virtual serial
// ports. isatty() would ask the device with an ioctl, and NVIDIA's logs an error for each that it does not know (nv.c).
bool IsTerminal(unsigned number) {
  return (number >= 2 && number <= 5) || (number >= 128 && number <= 143) || number == 166 || number == 188 ||
         number == 204 || number == 229;
}

// Only its name tells one anonymous inode from another. The kernel's own have names such as "[eventfd]" and
// "sync_file", and a driver may wait for ever to read a header from one. Any other may be memory, as Dozen's opaque fds
// under WSL2 are ("dxgresource", in dxgkrnl's ioctl.c).
const char* DescribeAnonymousInode(int fd) {
  constexpr const char* kEventObject = "an event or polling object";
  std::array<char, 64> text{};
  if (readlink(("/proc/self/fd/" + std::to_string(fd)).c_str(), text.data(), text.size() - 1) < 0) return kEventObject;
  const std::string_view name = text.data();
  // DRM's "syncobj_file" and WSL2's "dxgsyncobj". lib/handles/inspect.ts lets a semaphore import what is called this.
  if (name.find("syncobj") != name.npos) return "a semaphore";
  if (name == "anon_inode:sync_file") return "a sync file";
  return name.starts_with("anon_inode:[") || name == "anon_inode:inotify" ? kEventObject : nullptr;
}

}  // namespace

OsStatus LastError() { return -errno; }

const char* ErrorCode(OsStatus status) {
  switch (-status) {
    case EBADF:
      return "ERR_INVALID_HANDLE";
    case EMFILE:
    case ENFILE:
    case ETOOMANYREFS:
      return "ERR_TOO_MANY_HANDLES";
    case EACCES:
    case EPERM:
      return "ERR_ACCESS_DENIED";
    case EADDRINUSE:
      return "ERR_ADDRESS_IN_USE";
    case ENOENT:
    case ENOTDIR:
    case ECONNREFUSED:
      return "ERR_NO_SERVER";
    case EPIPE:
    case ECONNRESET:
      return "ERR_CHANNEL_CLOSED";
    case EPROTO:
      return "ERR_PROTOCOL";
    case ENOTSUP:
      return "ERR_UNSUPPORTED";
    default:
      return "ERR_SYSTEM";
  }
}

HandleValue Duplicate(HandleValue value) {
  const int duplicate = fcntl(value, F_DUPFD_CLOEXEC, 0);
  return duplicate < 0 ? LastError() : duplicate;
}

HandleValue DuplicateInto(HandleValue /*value*/, uint32_t /*pid*/) { return -ENOTSUP; }

HandleValue CreateMemoryFile(int32_t size) {
  OsHandle file(memfd_create("vkmem", MFD_CLOEXEC));
  return file && ftruncate(file.value(), size) == 0 ? file.Release() : LastError();
}

OsStatus ForbidInheritance(HandleValue value) { return fcntl(value, F_SETFD, FD_CLOEXEC) < 0 ? LastError() : 0; }

OsStatus Inspect(HandleValue value, HandleFacts& facts) {
  struct stat status{};
  if (fstat(value, &status) < 0) return LastError();
  facts.device = status.st_dev;
  facts.inode = status.st_ino;
  switch (status.st_mode & S_IFMT) {
    case S_IFREG:
      facts.size = status.st_size;
      break;
    case 0:
      // A dma-buf, or an anonymous inode, which has no size. Before Linux 5.3 only seeking tells a dma-buf's size;
      // neither kind has an offset to disturb.
      facts.size = status.st_size > 0 ? status.st_size : lseek(value, 0, SEEK_END);
      if (facts.size > 0) break;
      facts.size = -1;
      facts.no_payload = DescribeAnonymousInode(value);
      break;
    case S_IFCHR:
      // NVIDIA's payloads are fds of its control device, so character devices cannot be refused as a class.
      if (major(status.st_rdev) == kMemoryDevicesMajor) {
        facts.no_payload = "a device such as /dev/null";
      } else if (IsTerminal(major(status.st_rdev))) {
        facts.no_payload = "a terminal";
      }
      break;
    case S_IFIFO:
      facts.no_payload = "a pipe";
      break;
    case S_IFSOCK:
      facts.no_payload = "a socket";
      break;
    case S_IFDIR:
      facts.no_payload = "a directory";
      break;
    default:
      facts.no_payload = "a disk or a link";
  }
  return 0;
}

// Linux frees the number even when close fails, so a retry could close another thread's file. The C library's
// close is a cancellation point, which costs time in a process with threads, and Node cancels none.
void Close(HandleValue value) { syscall(SYS_close, value); }

}  // namespace vkmem::os
