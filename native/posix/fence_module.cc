#include "posix/fence_module.h"

#include <linux/dma-buf.h>
#include <linux/sync_file.h>
#include <sys/ioctl.h>

#include <cerrno>

#include "os_handle.h"

namespace vkmem {
namespace {

// 1 once signalled, 0 before, or the negated errno with which its fence failed. Undefined if it is no sync file.
Napi::Value SyncFileStatus(const Napi::CallbackInfo& info) {
  sync_file_info file{};
  if (ioctl(info[0].As<Napi::Number>().Int32Value(), SYNC_IOC_FILE_INFO, &file) < 0) return info.Env().Undefined();
  return Napi::Number::New(info.Env(), file.status);
}

// Takes the fd, whether the access writes too, and whether it ends. Blocks while the dma-buf has pending fences.
Napi::Value SyncDmaBuf(const Napi::CallbackInfo& info) {
  const int fd = info[0].As<Napi::Number>();
  dma_buf_sync sync{};
  sync.flags = info[1].As<Napi::Boolean>() ? DMA_BUF_SYNC_RW : DMA_BUF_SYNC_READ;
  if (info[2].As<Napi::Boolean>()) sync.flags |= DMA_BUF_SYNC_END;
  int result = 0;
  while ((result = ioctl(fd, DMA_BUF_IOCTL_SYNC, &sync)) < 0 && (errno == EINTR || errno == EAGAIN)) {
  }
  // Software drivers take a memfd for a dma-buf. It has no such call, and no caches to maintain.
  return Napi::Number::New(info.Env(), result < 0 && errno != ENOTTY ? os::LastError() : 0);
}

}  // namespace

Napi::Object InitFences(Napi::Env env) {
  auto part = Napi::Object::New(env);
  part["syncFileStatus"] = Napi::Function::New<SyncFileStatus>(env);
  part["syncDmaBuf"] = Napi::Function::New<SyncDmaBuf>(env);
  return part;
}

}  // namespace vkmem
