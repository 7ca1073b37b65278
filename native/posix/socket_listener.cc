#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

#include "posix/poller.h"
#include "posix/socket.h"

namespace vkmem {
namespace {

class SocketListener final : public Listener {
 public:
  SocketListener(OsHandle socket, Address address, Napi::Function on_ready)
      : socket_(std::move(socket)), address_(std::move(address)), poller_(socket_.value(), on_ready) {
    lstat(address_.path.c_str(), &file_);
  }

  ~SocketListener() override {
    // Someone may have removed our file, and another server taken the name.
    struct stat now{};
    if (lstat(address_.path.c_str(), &now) == 0 && now.st_dev == file_.st_dev && now.st_ino == file_.st_ino) {
      unlink(address_.path.c_str());
    }
  }

  // Nobody can connect before this, so the file's first mode does not matter.
  OsStatus Start() {
    if (poller_.status() < 0) return poller_.status();
    const mode_t mode = address_.allow_other_users ? 0666 : 0600;
    return chmod(address_.path.c_str(), mode) < 0 || listen(socket_.value(), SOMAXCONN) < 0 ? os::LastError() : 0;
  }

  void Watch(Interest interest) override { poller_.Watch(interest); }

  OsStatus Accept(Napi::Function on_ready, std::unique_ptr<Connection>& opened) override {
    OsHandle socket(accept4(socket_.value(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!socket) return errno == EAGAIN || errno == EINTR || errno == ECONNABORTED ? kWouldBlock : os::LastError();
    // A peer that is refused is no failure of the server.
    return OpenConnection(std::move(socket), address_.allow_other_users, on_ready, opened) < 0 ? kWouldBlock : 0;
  }

 private:
  OsHandle socket_;
  Address address_;
  struct stat file_{};
  Poller poller_;
};

// Keeps a server that has found a dead socket from removing the one that another has just put in its place. The lock
// is held for microseconds; one that lasts is some other program's, and no reason to hang.
OsHandle LockFolderOf(const std::string& path) {
  constexpr int kAttempts = 100;
  constexpr useconds_t kPause = 500;
  OsHandle folder(open(path.substr(0, path.rfind('/') + 1).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  for (int attempt = 0; folder && attempt < kAttempts; ++attempt) {
    if (flock(folder.value(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) break;
    usleep(kPause);
  }
  return folder;
}

// Replaces a socket that nobody holds any more.
OsStatus Bind(const OsHandle& socket, const std::string& path) {
  const OsHandle lock = LockFolderOf(path);
  struct stat file{};
  if (lstat(path.c_str(), &file) == 0) {
    if (!S_ISSOCK(file.st_mode)) return -EADDRINUSE;
    // A live server answers a datagram socket with EPROTOTYPE and never learns of it. A stream socket would be
    // accepted, in place of the client that the server is waiting for.
    const OsHandle probe = NewSocket(SOCK_DGRAM);
    if (!probe) return probe.value();
    const OsStatus answer = CallWithPath(connect, probe, path);
    if (answer != -ECONNREFUSED && answer != -ENOENT) return -EADDRINUSE;
    // If the file has gone meanwhile, whatever is there by now is somebody else's.
    if (answer == -ECONNREFUSED && unlink(path.c_str()) < 0 && errno != ENOENT) return os::LastError();
  }
  return CallWithPath(bind, socket, path);
}

}  // namespace

OsStatus Listen(const Address& address, Napi::Function on_ready, std::unique_ptr<Listener>& opened) {
  OsHandle socket = NewSocket(SOCK_STREAM);
  OsStatus status = socket ? Bind(socket, address.path) : socket.value();
  if (status < 0) return status;
  auto listener = std::make_unique<SocketListener>(std::move(socket), address, on_ready);
  status = listener->Start();
  if (status >= 0) opened = std::move(listener);
  return status;
}

}  // namespace vkmem
