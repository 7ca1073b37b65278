#ifndef VKMEM_POSIX_SOCKET_H_
#define VKMEM_POSIX_SOCKET_H_

#include <sys/socket.h>

#include "transport.h"

namespace vkmem {

// A Unix socket of that type: non-blocking and close-on-exec.
OsHandle NewSocket(int type);

// Calls `bind` or `connect`.
OsStatus CallWithPath(int (*call)(int, const sockaddr*, socklen_t), const OsHandle& socket, const std::string& path);

// Wraps a connected socket, unless the peer is of a user who is not allowed.
OsStatus OpenConnection(OsHandle socket, bool allow_other_users, Napi::Function on_ready,
                        std::unique_ptr<Connection>& opened);

}  // namespace vkmem

#endif  // VKMEM_POSIX_SOCKET_H_
