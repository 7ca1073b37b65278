#include <dlfcn.h>

#include "vulkan/failure.h"
#include "vulkan/platform.h"

namespace vkmem {

void* OpenLibrary(const std::string& path) {
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) throw Failure(Failure::Source::kLoader, dlerror(), 0);  // NOLINT(concurrency-mt-unsafe)
  return library;
}

PFN_vkVoidFunction FindSymbol(void* library, const char* name) {
  return reinterpret_cast<PFN_vkVoidFunction>(dlsym(library, name));
}

}  // namespace vkmem
