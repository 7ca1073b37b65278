// Local byte streams that can carry handles: Unix sockets in posix/, named pipes in win32/. No call blocks. Framing,
// queues and limits are in lib/channel.
#ifndef VKMEM_TRANSPORT_H_
#define VKMEM_TRANSPORT_H_

#include <napi.h>

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "os_handle.h"

namespace vkmem {

// Not a failure: try again when `on_ready` is called. No error of either system has this number.
constexpr OsStatus kWouldBlock = -0x40000000;

// What an endpoint's `on_ready` is called for. It may also be called for nothing. Watch again after each call.
struct Interest {
  bool read = false;  // For a listener, to accept.
  bool write = false;
  bool keep_alive = false;  // Whether the wait holds the event loop open.
};

// As the operating system reports it for the connection.
struct Peer {
  uint32_t pid = 0;
  int64_t uid = -1;  // Windows has none.
};

class Transport {
 public:
  Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  virtual ~Transport() = default;

  virtual void Watch(Interest interest) = 0;
};

class Connection : public Transport {
 public:
  virtual Peer peer() const = 0;

  // The number of bytes, or 0 at the end. `handles` gets the fds that came with the last of them. If there is no room
  // for those fds the call fails and consumes nothing.
  virtual OsStatus Read(std::span<uint8_t> bytes, std::vector<OsHandle>& handles) = 0;

  // The number of bytes that the system took. `fds` go with the first. After kWouldBlock, Windows is already writing
  // these bytes, and the next call must offer the same ones.
  virtual OsStatus Write(std::span<const uint8_t> bytes, std::span<const HandleValue> fds) = 0;

  // Windows: duplicates a handle out of the peer's process. The number is never looked up in our own.
  virtual OsHandle Fetch(HandleValue peers_value) = 0;
};

// Each function that takes `opened` sets it on success.
class Listener : public Transport {
 public:
  virtual OsStatus Accept(Napi::Function on_ready, std::unique_ptr<Connection>& opened) = 0;
};

struct Address {
  std::string path;  // UTF-8
  bool allow_other_users = false;
};

OsStatus Listen(const Address& address, Napi::Function on_ready, std::unique_ptr<Listener>& opened);

// kWouldBlock means that the server's backlog is full. Nothing announces room in it.
OsStatus Connect(const Address& address, Napi::Function on_ready, std::unique_ptr<Connection>& opened);

// The effective uid, or the SID.
std::string CurrentUser();

}  // namespace vkmem

#endif  // VKMEM_TRANSPORT_H_
