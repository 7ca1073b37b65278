#include "posix/socket.h"

#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>

#include "posix/poller.h"

namespace vkmem {
namespace {

// The kernel's SCM_MAX_FD. With room for that many, a truncated list can only mean that the process is out of fds.
constexpr size_t kMostFds = 253;

// The argument of sendmsg or recvmsg.
struct Message {
  Message(void* bytes, size_t size) : data{bytes, size} {
    header.msg_iov = &data;
    header.msg_iovlen = 1;
  }

  void MakeRoom(size_t fds) {
    header.msg_control = control.data();
    header.msg_controllen = CMSG_SPACE(fds * sizeof(int));
  }

  iovec data;
  msghdr header{};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(kMostFds * sizeof(int))> control{};
};

OsStatus StatusOf(ssize_t result) {
  if (result >= 0) return static_cast<OsStatus>(result);
  return errno == EAGAIN || errno == EINTR ? kWouldBlock : os::LastError();
}

class SocketConnection final : public Connection {
 public:
  SocketConnection(OsHandle socket, Peer peer, Napi::Function on_ready)
      : socket_(std::move(socket)), peer_(peer), poller_(socket_.value(), on_ready) {}

  OsStatus status() const { return poller_.status(); }

  Peer peer() const override { return peer_; }

  void Watch(Interest interest) override { poller_.Watch(interest); }

  OsStatus Read(std::span<uint8_t> bytes, std::vector<OsHandle>& handles) override {
    // A plain read drops the fds that do not fit in the process. A peek gives them too, and leaves them queued.
    Message message(bytes.data(), bytes.size());
    message.MakeRoom(kMostFds);
    const OsStatus count = StatusOf(recvmsg(socket_.value(), &message.header, MSG_PEEK | MSG_CMSG_CLOEXEC));
    // A peer that closes without reading all that we sent has still ended its own stream in good order.
    if (count <= 0) return count == -ECONNRESET ? 0 : count;

    std::vector<OsHandle> received;
    for (cmsghdr* part = CMSG_FIRSTHDR(&message.header); part != nullptr; part = CMSG_NXTHDR(&message.header, part)) {
      if (part->cmsg_level != SOL_SOCKET || part->cmsg_type != SCM_RIGHTS) continue;
      for (size_t at = 0; CMSG_LEN(at + sizeof(int)) <= part->cmsg_len; at += sizeof(int)) {
        int fd = -1;
        std::memcpy(&fd, CMSG_DATA(part) + at, sizeof fd);
        received.emplace_back(fd);
      }
    }
    if ((message.header.msg_flags & MSG_CTRUNC) != 0) return -EMFILE;

    // A peek that fills the buffer also gives the fds of the write after it. This read has no room for fds, so it
    // reports truncation exactly if these bytes had some.
    Message consumed(bytes.data(), static_cast<size_t>(count));
    if (recvmsg(socket_.value(), &consumed.header, 0) != count) return -EPROTO;
    if ((consumed.header.msg_flags & MSG_CTRUNC) != 0) handles = std::move(received);
    return count;
  }

  OsStatus Write(std::span<const uint8_t> bytes, std::span<const HandleValue> fds) override {
    if (fds.empty()) return StatusOf(send(socket_.value(), bytes.data(), bytes.size(), MSG_NOSIGNAL));
    if (fds.size() > kMostFds) return -EINVAL;
    Message message(const_cast<uint8_t*>(bytes.data()), bytes.size());
    message.MakeRoom(fds.size());
    cmsghdr part{};
    part.cmsg_len = CMSG_LEN(fds.size_bytes());
    part.cmsg_level = SOL_SOCKET;
    part.cmsg_type = SCM_RIGHTS;
    std::memcpy(message.control.data(), &part, sizeof part);
    std::memcpy(message.control.data() + CMSG_LEN(0), fds.data(), fds.size_bytes());
    return StatusOf(sendmsg(socket_.value(), &message.header, MSG_NOSIGNAL));
  }

  OsHandle Fetch(HandleValue /*peers_value*/) override { return OsHandle(-ENOTSUP); }

 private:
  OsHandle socket_;
  Peer peer_;
  Poller poller_;
};

}  // namespace

OsHandle NewSocket(int type) { return OsHandle(StatusOf(socket(AF_UNIX, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0))); }

OsStatus CallWithPath(int (*call)(int, const sockaddr*, socklen_t), const OsHandle& socket, const std::string& path) {
  if (!socket) return socket.value();
  sockaddr_un address{};
  address.sun_family = AF_UNIX;
  if (path.size() >= sizeof address.sun_path) return -ENAMETOOLONG;
  path.copy(address.sun_path, path.size());
  return StatusOf(call(socket.value(), reinterpret_cast<const sockaddr*>(&address), sizeof address));
}

OsStatus OpenConnection(OsHandle socket, bool allow_other_users, Napi::Function on_ready,
                        std::unique_ptr<Connection>& opened) {
  ucred credentials{};
  socklen_t size = sizeof credentials;
  if (getsockopt(socket.value(), SOL_SOCKET, SO_PEERCRED, &credentials, &size) < 0) return os::LastError();
  if (credentials.uid != geteuid() && !allow_other_users) return -EACCES;
  // A peek passes over an out-of-band byte and leaves it there, so the socket would be readable for ever.
  const int enabled = 1;
  if (setsockopt(socket.value(), SOL_SOCKET, SO_OOBINLINE, &enabled, sizeof enabled) < 0) return os::LastError();
  const Peer peer{static_cast<uint32_t>(credentials.pid), credentials.uid};
  auto connection = std::make_unique<SocketConnection>(std::move(socket), peer, on_ready);
  const OsStatus status = connection->status();
  if (status >= 0) opened = std::move(connection);
  return status;
}

OsStatus Connect(const Address& address, Napi::Function on_ready, std::unique_ptr<Connection>& opened) {
  OsHandle socket = NewSocket(SOCK_STREAM);
  const OsStatus status = CallWithPath(connect, socket, address.path);
  return status < 0 ? status : OpenConnection(std::move(socket), address.allow_other_users, on_ready, opened);
}

std::string CurrentUser() { return std::to_string(geteuid()); }

}  // namespace vkmem
