// Watches fds without libuv: one thread waits in epoll for every environment of the process.
#include <pthread.h>
#include <sys/epoll.h>

#include <atomic>
#include <mutex>
#include <unordered_map>

#include "posix/poller.h"
#include "waker.h"

namespace vkmem {
namespace {

class ThreadWatcher;

struct Epoll {
  std::mutex mutex;
  OsHandle fd;
  // By fd. An event may still arrive for a watcher that has gone, and then wakes its successor for nothing, or nobody.
  std::unordered_map<int, ThreadWatcher*> watchers;
};

// Never destroyed, because the thread runs until the process ends.
Epoll& SharedEpoll() {
  static auto* epoll = new Epoll;
  return *epoll;
}

// Each watch is for one event. Otherwise the thread would spin until JavaScript has read the fd.
class ThreadWatcher final : public Transport {
 public:
  ThreadWatcher(int fd, Napi::Function on_ready) : fd_(fd), waker_(on_ready) {}

  ~ThreadWatcher() override {
    const std::lock_guard lock(epoll_.mutex);
    if (epoll_.watchers.erase(fd_) > 0) Control(EPOLL_CTL_DEL, 0);
  }

  OsStatus Start() {
    const std::lock_guard lock(epoll_.mutex);
    OsStatus status = epoll_.fd ? 0 : StartThread();
    if (status >= 0) status = Control(EPOLL_CTL_ADD, 0);
    if (status >= 0) epoll_.watchers[fd_] = this;
    return status;
  }

  void Watch(Interest interest) override {
    const uint32_t events = (interest.read ? uint32_t{EPOLLIN} : 0) | (interest.write ? uint32_t{EPOLLOUT} : 0);
    if (armed_.exchange(events) != events) Control(EPOLL_CTL_MOD, events);
    waker_.KeepAlive(interest.keep_alive);
  }

 private:
  OsStatus Control(int operation, uint32_t events) {
    epoll_event event{events | EPOLLONESHOT, {.fd = fd_}};
    return epoll_ctl(epoll_.fd.value(), operation, fd_, &event) < 0 ? os::LastError() : 0;
  }

  OsStatus StartThread() {
    epoll_.fd.Reset(epoll_create1(EPOLL_CLOEXEC));
    if (!epoll_.fd) return os::LastError();
    pthread_t thread{};
    const int error = pthread_create(&thread, nullptr, Run, nullptr);
    if (error != 0) epoll_.fd.Reset();
    return -error;
  }

  static void* Run(void* /*argument*/) {
    Epoll& epoll = SharedEpoll();
    for (;;) {
      epoll_event event{};
      if (epoll_wait(epoll.fd.value(), &event, 1, -1) != 1) continue;
      const int fd = event.data.fd;
      const std::lock_guard lock(epoll.mutex);
      const auto found = epoll.watchers.find(fd);
      if (found == epoll.watchers.end()) continue;
      found->second->armed_ = 0;
      found->second->waker_.Wake();
    }
  }

  Epoll& epoll_ = SharedEpoll();
  int fd_;
  Waker waker_;
  std::atomic<uint32_t> armed_ = 0;
};

}  // namespace

OsStatus WatchOnThread(int fd, Napi::Function on_ready, std::unique_ptr<Transport>& opened) {
  auto watcher = std::make_unique<ThreadWatcher>(fd, on_ready);
  const OsStatus status = watcher->Start();
  if (status >= 0) opened = std::move(watcher);
  return status;
}

}  // namespace vkmem
