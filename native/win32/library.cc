#include <algorithm>
#include <vector>

#include "vulkan/failure.h"
#include "vulkan/platform.h"
#include "win32/win32.h"
// This needs windows.h first.
#include <psapi.h>

namespace vkmem {

void* OpenLibrary(const std::string& path) {
  const std::wstring wide = Widen(path);
  // The working directory and PATH are left out of the search: whoever can write there is not trusted with code.
  const bool has_folder = path.find('\\') != std::string::npos;
  const DWORD search = LOAD_LIBRARY_SEARCH_DEFAULT_DIRS | (has_folder ? LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR : 0);
  HMODULE library = LoadLibraryExW(wide.c_str(), nullptr, search);
  if (library == nullptr) {
    const DWORD error = GetLastError();
    throw Failure(Failure::Source::kLoader, path + ": LoadLibrary failed with error " + std::to_string(error), 0);
  }
  return library;
}

PFN_vkVoidFunction FindSymbol(void* library, const char* name) {
  return reinterpret_cast<PFN_vkVoidFunction>(GetProcAddress(static_cast<HMODULE>(library), name));
}

void KeepLibrariesLoaded(std::initializer_list<const char*> symbols) {
  constexpr size_t kMostLibraries = 1024;
  std::vector<HMODULE> libraries(kMostLibraries);
  DWORD size = 0;
  if (!K32EnumProcessModules(GetCurrentProcess(), libraries.data(), kMostLibraries * sizeof(HMODULE), &size)) return;
  libraries.resize(std::min(kMostLibraries, size / sizeof(HMODULE)));
  for (HMODULE listed : libraries) {
    // The reference comes first, since another thread may be unloading it.
    HMODULE library = nullptr;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, reinterpret_cast<LPCWSTR>(listed), &library);
    const auto is_exported = [&](const char* name) { return FindSymbol(library, name) != nullptr; };
    if (library != nullptr && std::ranges::none_of(symbols, is_exported)) FreeLibrary(library);
  }
}

}  // namespace vkmem
