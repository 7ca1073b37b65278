// An addon that makes dma-bufs and fences through the kernel's own interfaces. kernel.mjs says what each call does.
#include <drm/drm.h>
#include <drm/vgem_drm.h>
#include <fcntl.h>
#include <linux/dma-buf.h>
#include <linux/dma-heap.h>
#include <linux/udmabuf.h>
#include <linux/videodev2.h>
#include <napi.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <span>
#include <stdexcept>
#include <system_error>

namespace {

using Call = const Napi::CallbackInfo&;

template <typename Result>
Result Checked(Result result, const char* what) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), what);
  return result;
}
#define IOCTL(fd, request, argument) Checked(ioctl(fd, request, &(argument)), #request)

class File {
 public:
  explicit File(int fd) : fd_(fd) {}
  explicit File(const char* path) : fd_(Checked(open(path, O_RDWR | O_CLOEXEC), path)) {}
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() { close(fd_); }
  operator int() const { return fd_; }

 private:
  int fd_;
};

/// The whole of a dma-buf. It waits for no fence, so that a test can write while one is pending.
class Mapping {
 public:
  Mapping(int fd, int protection) {
    const auto size = static_cast<size_t>(Checked(lseek(fd, 0, SEEK_END), "lseek"));
    void* start = mmap(nullptr, size, protection, MAP_SHARED, fd, 0);
    Checked(start == MAP_FAILED ? -1 : 0, "mmap");
    bytes = {static_cast<uint8_t*>(start), size};
  }
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping() { munmap(bytes.data(), bytes.size()); }

  std::span<uint8_t> bytes;
};

int Int(Call call, size_t index) { return call[index].As<Napi::Number>().Int32Value(); }
uint32_t Uint(Call call, size_t index) { return call[index].As<Napi::Number>().Uint32Value(); }
bool Flag(Call call, size_t index) { return call[index].ToBoolean(); }
uint32_t OpenFlags(bool read_only) { return O_CLOEXEC | (read_only ? O_RDONLY : O_RDWR); }
Napi::Value Number(Call call, double value) { return Napi::Number::New(call.Env(), value); }

Napi::Value Udmabuf(Call call) {
  const uint32_t size = Uint(call, 0);
  const File memfd(Checked(memfd_create("udmabuf", MFD_CLOEXEC | MFD_ALLOW_SEALING), "memfd_create"));
  Checked(ftruncate(memfd, size), "ftruncate");
  Checked(fcntl(memfd, F_ADD_SEALS, F_SEAL_SHRINK), "F_ADD_SEALS");
  udmabuf_create request{static_cast<uint32_t>(memfd), UDMABUF_FLAGS_CLOEXEC, 0, size};
  return Number(call, IOCTL(File("/dev/udmabuf"), UDMABUF_CREATE, request));
}

Napi::Value HeapBuffer(Call call) {
  dma_heap_allocation_data request{.len = Uint(call, 0), .fd_flags = OpenFlags(Flag(call, 1))};
  IOCTL(File("/dev/dma_heap/system"), DMA_HEAP_IOCTL_ALLOC, request);
  return Number(call, request.fd);
}

Napi::Value VgemBuffer(Call call) {
  const File vgem("/dev/dri/card0");
  drm_mode_create_dumb dumb{.height = 1, .width = Uint(call, 0), .bpp = 8};
  IOCTL(vgem, DRM_IOCTL_MODE_CREATE_DUMB, dumb);
  drm_prime_handle prime{dumb.handle, OpenFlags(Flag(call, 1))};
  IOCTL(vgem, DRM_IOCTL_PRIME_HANDLE_TO_FD, prime);
  return Number(call, prime.fd);
}

Napi::Value AttachFence(Call call) {
  const int vgem = Int(call, 0);
  drm_prime_handle prime{.fd = Int(call, 1)};
  IOCTL(vgem, DRM_IOCTL_PRIME_FD_TO_HANDLE, prime);
  drm_vgem_fence_attach attach{prime.handle, Flag(call, 2) ? VGEM_FENCE_WRITE : 0U};
  IOCTL(vgem, DRM_IOCTL_VGEM_FENCE_ATTACH, attach);
  drm_gem_close handle{prime.handle};
  IOCTL(vgem, DRM_IOCTL_GEM_CLOSE, handle);
  return Number(call, attach.out_fence);
}

void SignalFence(Call call) {
  drm_vgem_fence_signal request{Uint(call, 1)};
  IOCTL(Int(call, 0), DRM_IOCTL_VGEM_FENCE_SIGNAL, request);
}

uint32_t SyncFlags(bool write) { return write ? DMA_BUF_SYNC_WRITE : DMA_BUF_SYNC_READ; }

Napi::Value ExportSyncFile(Call call) {
  dma_buf_export_sync_file request{SyncFlags(Flag(call, 1))};
  IOCTL(Int(call, 0), DMA_BUF_IOCTL_EXPORT_SYNC_FILE, request);
  return Number(call, request.fd);
}

void ImportSyncFile(Call call) {
  dma_buf_import_sync_file request{SyncFlags(Flag(call, 2)), Int(call, 1)};
  IOCTL(Int(call, 0), DMA_BUF_IOCTL_IMPORT_SYNC_FILE, request);
}

Napi::Value IsSignalled(Call call) {
  pollfd request{Int(call, 0), POLLIN};
  return Napi::Boolean::New(call.Env(), Checked(poll(&request, 1, 0), "poll") == 1);
}

Napi::Value Read(Call call) {
  const Mapping mapping(Int(call, 0), PROT_READ);
  return Napi::Buffer<uint8_t>::Copy(call.Env(), mapping.bytes.data(), mapping.bytes.size());
}

void Write(Call call) {
  const Mapping mapping(Int(call, 0), PROT_READ | PROT_WRITE);
  const auto source = call[1].As<Napi::Uint8Array>();
  const size_t offset = Uint(call, 2);
  if (offset + source.ByteLength() > mapping.bytes.size()) throw std::out_of_range("The bytes pass the dma-buf's end");
  std::memcpy(mapping.bytes.data() + offset, source.Data(), source.ByteLength());
}

/// Streams until the camera has filled its first buffer.
void CaptureFirstBuffer(int camera, uint32_t type) {
  v4l2_requestbuffers buffers{2, type, V4L2_MEMORY_MMAP};
  IOCTL(camera, VIDIOC_REQBUFS, buffers);
  std::array<v4l2_plane, VIDEO_MAX_PLANES> planes{};
  v4l2_buffer buffer{.type = type, .memory = V4L2_MEMORY_MMAP, .m = {.planes = planes.data()}, .length = planes.size()};
  for (uint32_t index = 0; index < buffers.count; index++) {
    buffer.index = index;
    IOCTL(camera, VIDIOC_QBUF, buffer);
  }
  IOCTL(camera, VIDIOC_STREAMON, type);
  IOCTL(camera, VIDIOC_DQBUF, buffer);
  IOCTL(camera, VIDIOC_STREAMOFF, type);
}

/// (path, fourcc, width, height, stride, readOnly), on the multi-planar API, which covers formats of one buffer too.
Napi::Value CameraFrame(Call call) {
  const File camera(call[0].As<Napi::String>().Utf8Value().c_str());
  v4l2_format format{V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE};
  v4l2_pix_format_mplane& picture = format.fmt.pix_mp;
  picture = {Uint(call, 2), Uint(call, 3), Uint(call, 1)};
  for (auto& plane : picture.plane_fmt) plane.bytesperline = Uint(call, 4);
  IOCTL(camera, VIDIOC_S_FMT, format);
  // V4L2 answers a format that it lacks with the nearest one that it has.
  if (picture.pixelformat != Uint(call, 1) || picture.width != Uint(call, 2) || picture.height != Uint(call, 3)) {
    throw std::invalid_argument("The camera lacks this format or size");
  }
  CaptureFirstBuffer(camera, format.type);

  auto buffers = Napi::Array::New(call.Env());
  for (uint32_t plane = 0; plane < picture.num_planes; plane++) {
    v4l2_exportbuffer exported{format.type, 0, plane, OpenFlags(Flag(call, 5))};
    IOCTL(camera, VIDIOC_EXPBUF, exported);
    auto buffer = Napi::Object::New(call.Env());
    buffer["fd"] = exported.fd;
    buffer["stride"] = uint32_t{picture.plane_fmt[plane].bytesperline};
    buffer["size"] = uint32_t{picture.plane_fmt[plane].sizeimage};
    buffers[plane] = buffer;
  }
  return buffers;
}

Napi::Object Init(Napi::Env env, Napi::Object exports) {
  exports["udmabuf"] = Napi::Function::New(env, Udmabuf);
  exports["heapBuffer"] = Napi::Function::New(env, HeapBuffer);
  exports["vgemBuffer"] = Napi::Function::New(env, VgemBuffer);
  exports["attachFence"] = Napi::Function::New(env, AttachFence);
  exports["signalFence"] = Napi::Function::New(env, SignalFence);
  exports["exportSyncFile"] = Napi::Function::New(env, ExportSyncFile);
  exports["importSyncFile"] = Napi::Function::New(env, ImportSyncFile);
  exports["isSignalled"] = Napi::Function::New(env, IsSignalled);
  exports["read"] = Napi::Function::New(env, Read);
  exports["write"] = Napi::Function::New(env, Write);
  exports["cameraFrame"] = Napi::Function::New(env, CameraFrame);
  return exports;
}

}  // namespace

NODE_API_MODULE(kernel_buffers, Init)
