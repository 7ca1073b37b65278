#include <algorithm>
#include <list>

#include "win32/overlapped.h"
#include "win32/pipe.h"
#include "win32/security.h"

namespace vkmem {
namespace {

// How many clients can connect between two turns of the server's event loop.
constexpr size_t kWaitingInstances = 8;

class PipeListener final : public Listener {
 public:
  PipeListener(const Address& address, Napi::Function on_ready)
      : path_(Widen(address.path)), security_(PipeSecurity(address.allow_other_users)), waker_(on_ready) {}

  OsStatus Start() {
    constexpr OsStatus kInUse = StatusOf(ERROR_ALREADY_EXISTS);
    if (!security_) return StatusOf(ERROR_INVALID_SECURITY_DESCR);
    marker_ = NewInstance(MarkerOf(path_), FILE_FLAG_FIRST_PIPE_INSTANCE, 1);
    if (marker_ && HasFreeInstance(path_)) return kInUse;
    const OsStatus status = marker_ ? Replenish() : marker_.value();
    if (status == StatusOf(ERROR_ACCESS_DENIED) || status == StatusOf(ERROR_PIPE_BUSY)) return kInUse;
    if (status < 0) return status;
    // If connections of an earlier server kept the name alive, the pipe still has that server's owner and access list.
    HANDLE pipe = instances_.front().pipe.native();
    if (!OwnedByCurrentUser(pipe)) return kInUse;
    return SetKernelObjectSecurity(pipe, DACL_SECURITY_INFORMATION, security_.get()) ? 0 : os::LastError();
  }

  void Watch(Interest interest) override {
    waker_.KeepAlive(interest.keep_alive);
    if (interest.read && (instances_.empty() || FindConnected() != instances_.end())) waker_.Wake();
  }

  OsStatus Accept(Napi::Function on_ready, std::unique_ptr<Connection>& opened) override {
    const auto instance = FindConnected();
    OsHandle pipe;
    if (instance != instances_.end()) {
      // Of a client that was quicker than ConnectNamedPipe, or has left already, the bytes are still there to read.
      const OsStatus result = instance->connect.Finish();
      if (result >= 0 || result == StatusOf(ERROR_PIPE_CONNECTED) || result == StatusOf(ERROR_NO_DATA)) {
        pipe = std::move(instance->pipe);
      }
      instances_.erase(instance);
    }
    const OsStatus status = Replenish();
    ULONG pid = 0;
    if (!pipe || !GetNamedPipeClientProcessId(pipe.native(), &pid)) return instances_.empty() ? status : kWouldBlock;
    return OpenConnection(std::move(pipe), pid, on_ready, opened);
  }

 private:
  struct Instance {
    Instance(OsHandle opened, Waker& waker) : pipe(std::move(opened)), connect(waker) {}
    OsHandle pipe;
    Operation connect;
  };

  OsHandle NewInstance(const std::wstring& path, DWORD flags, DWORD most) {
    SECURITY_ATTRIBUTES attributes{sizeof attributes, security_.get(), FALSE};
    return Own(CreateNamedPipeW(path.c_str(), PIPE_ACCESS_DUPLEX | FILE_FLAG_OVERLAPPED | flags,
                                PIPE_TYPE_BYTE | PIPE_REJECT_REMOTE_CLIENTS, most, kPipeBufferSize, kPipeBufferSize, 0,
                                &attributes));
  }

  OsStatus Replenish() {
    while (instances_.size() < kWaitingInstances) {
      OsHandle pipe = NewInstance(path_, WRITE_DAC, PIPE_UNLIMITED_INSTANCES);
      if (!pipe) return pipe.value();
      HANDLE file = pipe.native();
      Operation& connect = instances_.emplace_back(std::move(pipe), waker_).connect;
      if (const OsStatus status = connect.status(); status < 0) {
        instances_.pop_back();
        return status;
      }
      connect.Start(file, [&](OVERLAPPED* overlapped) { return ConnectNamedPipe(file, overlapped); });
    }
    return 0;
  }

  std::list<Instance>::iterator FindConnected() {
    return std::ranges::find_if(instances_, [](const Instance& instance) { return instance.connect.done(); });
  }

  std::wstring path_;
  LocalMemory security_;
  OsHandle marker_;
  Waker waker_;
  std::list<Instance> instances_;
};

}  // namespace

OsStatus Listen(const Address& address, Napi::Function on_ready, std::unique_ptr<Listener>& opened) {
  auto listener = std::make_unique<PipeListener>(address, on_ready);
  const OsStatus status = listener->Start();
  if (status >= 0) opened = std::move(listener);
  return status;
}

}  // namespace vkmem
