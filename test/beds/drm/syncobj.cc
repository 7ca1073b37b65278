// Gives synchronisation objects and sync files an fd, which Mesa's shim does not. All of them are always signalled.
#include <drm/drm.h>
#include <linux/sync_file.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>

#include "gem.h"

namespace drm {
namespace {

/// The extended attribute that says what a memfd stands for.
const char* KindOf(bool is_sync_file) { return is_sync_file ? "user.sync_file" : "user.syncobj"; }

bool HasKind(int fd, bool is_sync_file) { return fgetxattr(fd, KindOf(is_sync_file), nullptr, 0) >= 0; }

}  // namespace

bool AnswerSyncobj(int device, unsigned long request, void* argument) {
  // The structure has grown over the years, and its size is part of the request.
  switch (_IOC_NR(request)) {
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD): {
      auto& exported = As<drm_syncobj_handle>(argument);
      const bool is_sync_file = (exported.flags & DRM_SYNCOBJ_HANDLE_TO_FD_FLAGS_EXPORT_SYNC_FILE) != 0;
      exported.fd = memfd_create(KindOf(is_sync_file), MFD_CLOEXEC);
      // vkmem refuses an empty file, which a software driver would map and crash on.
      if (exported.fd < 0 || ftruncate(exported.fd, 1) != 0 ||
          fsetxattr(exported.fd, KindOf(is_sync_file), "", 0, 0) != 0)
        throw Errno{errno};
      return true;
    }
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE): {
      auto& imported = As<drm_syncobj_handle>(argument);
      const bool is_sync_file = (imported.flags & DRM_SYNCOBJ_FD_TO_HANDLE_FLAGS_IMPORT_SYNC_FILE) != 0;
      if (!HasKind(imported.fd, is_sync_file)) throw Errno{EINVAL};
      // A sync file goes into an object that exists already.
      if (is_sync_file) return true;
      drm_syncobj_create created{};
      if (ioctl(device, DRM_IOCTL_SYNCOBJ_CREATE, &created) != 0) throw Errno{errno};
      imported.handle = created.handle;
      return true;
    }
    case _IOC_NR(DRM_IOCTL_SYNCOBJ_SIGNAL):
      return true;
    default:
      return false;
  }
}

bool AnswerSyncFile(int fd, unsigned long request, void* argument) {
  if (request != SYNC_IOC_FILE_INFO || !HasKind(fd, true)) return false;
  As<sync_file_info>(argument) = {.status = 1};
  return true;
}

}  // namespace drm
