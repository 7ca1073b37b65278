#include <dlfcn.h>
#include <link.h>

#include <algorithm>
#include <vector>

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

void KeepLibrariesLoaded(std::initializer_list<const char*> symbols) {
  // Copied first, because dlopen within the walk would take the dynamic linker's locks in the wrong order.
  std::vector<std::string> paths;
  dl_iterate_phdr(
      [](dl_phdr_info* library, size_t /*size*/, void* found) {
        static_cast<std::vector<std::string>*>(found)->emplace_back(library->dlpi_name);
        return 0;
      },
      &paths);
  for (const std::string& path : paths) {
    void* library = dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    const auto is_exported = [&](const char* name) { return FindSymbol(library, name) != nullptr; };
    if (library != nullptr && std::ranges::none_of(symbols, is_exported)) dlclose(library);
  }
}

}  // namespace vkmem
