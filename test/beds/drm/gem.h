// A stand-in for the memory management of the kernel's DRM drivers, written from their uapi headers. It is preloaded in
// front of Mesa's drm-shim, which makes a driver start without a GPU but cannot share memory. Here each GEM object (the
// kernel's unit of GPU memory) is a memfd, which also serves as its dma-buf, so that it can cross to another process.
#pragma once

#include <sys/types.h>

#include <array>
#include <cstdint>
#include <optional>

namespace drm {

/// What a kernel remembers about an object. It is an extended attribute of the memfd, so every importer sees it.
struct Attributes {
  uint64_t size = 0;
  uint64_t domains = 0;
  uint64_t flags = 0;
  uint64_t alignment = 0;
  bool exportable = true;
  uint64_t tiling = 0;
  uint32_t metadata_size = 0;
  std::array<char, 256> metadata{};
};

struct Object {
  uint32_t handle;
  int memfd;
  int owner;
  ino_t inode;
  uint64_t gpu_address = 0;

  [[nodiscard]] Attributes Load() const;
  void Store(const Attributes& attributes) const;
  /// The offset at which mmap of the device gives this object.
  [[nodiscard]] uint64_t MapOffset() const;
};

/// Thrown to fail an ioctl.
struct Errno {
  int value;
};

Object& Create(int device, Attributes attributes);
Object& Find(uint32_t handle);

/// Every MapOffset has this bit, which no offset in a real file has.
constexpr uint64_t kMapMark = 1ULL << 60;
void* Map(void* address, size_t size, int protection, int flags, uint64_t offset);

/// Each of these answers an ioctl, or returns false to leave it to Mesa's shim. `command` is the driver's own number.
bool AnswerGem(int device, unsigned long request, void* argument);
bool AnswerSyncobj(int device, unsigned long request, void* argument);
bool AnswerSyncFile(int fd, unsigned long request, void* argument);
bool AnswerAmdgpu(int device, unsigned command, void* argument);
bool AnswerAsahi(int device, unsigned command, void* argument);
bool AnswerMsm(int device, unsigned command, void* argument);
bool AnswerNouveau(int device, unsigned command, void* argument);

/// The Intel GPU to imitate, from VKMEM_BED_I915: "PCI id[,MiB of VRAM[,MiB of it that the host can map]]".
struct IntelGpu {
  unsigned pci_id = 0;
  uint64_t vram = 0;
  uint64_t mappable_vram = 0;
};
const std::optional<IntelGpu>& Intel();
/// Answers every command, since no shim stands behind it.
void AnswerI915(const IntelGpu& gpu, int device, unsigned command, void* argument);

template <typename T>
T& As(void* argument) {
  return *static_cast<T*>(argument);
}

/// ioctl structures hold pointers as 64-bit integers.
template <typename T = void>
T* Pointer(uint64_t address) {
  return reinterpret_cast<T*>(address);
}

}  // namespace drm
