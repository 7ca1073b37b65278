#include "kernel_mapping.h"

#ifndef _WIN32
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#endif

namespace test_driver {

#ifdef _WIN32
std::shared_ptr<KernelObject> KernelObjectOf(const Memory&) { return nullptr; }
std::byte* Map(KernelObject&) { return nullptr; }
void Unmap(KernelObject&) {}
#else
struct KernelObject {
  KernelObject(int fd, uint64_t size) : fd(fd), size(size) {}
  KernelObject(const KernelObject&) = delete;
  KernelObject& operator=(const KernelObject&) = delete;
  ~KernelObject() {
    Unmap(*this);
    if (fd >= 0) close(fd);
  }

  int fd;
  uint64_t size;
  void* mapping = MAP_FAILED;
};

std::shared_ptr<KernelObject> KernelObjectOf(const Memory& memory) {
  const Setting profile = memory.script->profile();
  if (memory.imported_as == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT) {
    const std::string way = profile["dmaBufMapping"].Text();
    if (way == "refused") return std::make_shared<KernelObject>(-1, memory.size);
    // Every page of an empty file raises SIGBUS.
    if (way == "faults") return std::make_shared<KernelObject>(memfd_create("empty", MFD_CLOEXEC), memory.size);
  }
  if (profile["sharedMappingEndsAt"].Text().empty() || (memory.imported_as | memory.exportable_as) == 0) return nullptr;

  const int fd = static_cast<int>(memory.pages->Export(VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT).value_or(-1));
  auto fresh = std::make_shared<KernelObject>(fd, memory.size);
  struct stat status{};
  fstat(fd, &status);
  static auto* objects = new std::map<std::pair<const Script*, ino_t>, std::weak_ptr<KernelObject>>;
  auto& known = (*objects)[{memory.script, status.st_ino}];
  if (known.expired()) known = fresh;
  return known.lock();
}

std::byte* Map(KernelObject& object) {
  if (object.mapping == MAP_FAILED) {
    object.mapping = mmap(nullptr, object.size, PROT_READ | PROT_WRITE, MAP_SHARED, object.fd, 0);
  }
  return object.mapping == MAP_FAILED ? nullptr : static_cast<std::byte*>(object.mapping);
}

void Unmap(KernelObject& object) {
  if (object.mapping != MAP_FAILED) munmap(object.mapping, object.size);
  object.mapping = MAP_FAILED;
}
#endif

}  // namespace test_driver
