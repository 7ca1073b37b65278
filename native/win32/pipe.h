#ifndef VKMEM_WIN32_PIPE_H_
#define VKMEM_WIN32_PIPE_H_

#include <string>

#include "transport.h"
#include "win32/win32.h"

namespace vkmem {

constexpr DWORD kPipeBufferSize = 64 * 1024;

// A pipe's name lasts as long as any connection to it, even after its server has stopped listening. So a server also
// holds a pipe of this name, to which nobody connects.
inline std::wstring MarkerOf(const std::wstring& path) { return path + L".listening"; }

// Whether a client could connect right now. The server does not notice.
inline bool HasFreeInstance(const std::wstring& path) { return WaitNamedPipeW(path.c_str(), 1) != FALSE; }

OsStatus OpenConnection(OsHandle pipe, ULONG peer_pid, Napi::Function on_ready, std::unique_ptr<Connection>& opened);

}  // namespace vkmem

#endif  // VKMEM_WIN32_PIPE_H_
