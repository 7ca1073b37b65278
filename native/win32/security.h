// Who may open a pipe, and who made one.
#ifndef VKMEM_WIN32_SECURITY_H_
#define VKMEM_WIN32_SECURITY_H_

#include <memory>

#include "win32/win32.h"

namespace vkmem {

// What a client needs. GENERIC_WRITE would also let it add instances to the pipe, and so pose as the server.
constexpr DWORD kClientAccess = FILE_GENERIC_READ | FILE_WRITE_DATA;

struct LocalDeleter {
  void operator()(void* memory) const { LocalFree(memory); }
};
using LocalMemory = std::unique_ptr<void, LocalDeleter>;

// A security descriptor that the current user owns. Null on failure.
LocalMemory PipeSecurity(bool allow_other_users);

bool OwnedByCurrentUser(HANDLE pipe);

}  // namespace vkmem

#endif  // VKMEM_WIN32_SECURITY_H_
