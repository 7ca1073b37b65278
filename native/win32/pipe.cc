#include "win32/pipe.h"

#include <algorithm>
#include <array>

#include "win32/overlapped.h"
#include "win32/security.h"

namespace vkmem {
namespace {

// False once the other end is closed, even while its bytes are still to be read. No Win32 call tells that.
bool IsConnected(HANDLE pipe) {
  constexpr int kFilePipeLocalInformation = 24;
  constexpr size_t kStateIndex = 8;
  constexpr ULONG kConnectedState = 3;
  using Query = LONG(NTAPI*)(HANDLE, void*, void*, ULONG, int);
  static const auto query = NtFunction<Query>("NtQueryInformationFile");
  std::array<ULONG_PTR, 2> io_status{};
  std::array<ULONG, 10> information{};
  return query(pipe, io_status.data(), information.data(), sizeof information, kFilePipeLocalInformation) >= 0 &&
         information[kStateIndex] == kConnectedState;
}

class PipeConnection final : public Connection {
 public:
  PipeConnection(OsHandle pipe, ULONG peer_pid, Napi::Function on_ready)
      : pipe_(std::move(pipe)),
        peer_pid_(peer_pid),
        // Opened now, so that the id cannot come to mean another process. A failure matters only to Fetch.
        process_(Own(OpenProcess(PROCESS_DUP_HANDLE, FALSE, peer_pid))),
        waker_(on_ready) {}

  OsStatus status() const { return std::min(read_.status(), write_.status()); }

  Peer peer() const override { return {peer_pid_, -1}; }

  // A write needs no watch: Write has started it, and its end wakes JavaScript.
  void Watch(Interest interest) override {
    waker_.KeepAlive(interest.keep_alive);
    if (!interest.read) return;
    if (read_.done()) waker_.Wake();
    if (read_.started()) return;
    read_.Start(pipe_.native(), [&](OVERLAPPED* overlapped) {
      return ReadFile(pipe_.native(), incoming_.data(), kPipeBufferSize, nullptr, overlapped);
    });
  }

  OsStatus Read(std::span<uint8_t> bytes, std::vector<OsHandle>& /*handles*/) override {
    if (bytes.size() < incoming_.size()) return StatusOf(ERROR_INSUFFICIENT_BUFFER);
    const OsStatus count = read_.Finish();
    if (count == StatusOf(ERROR_BROKEN_PIPE) || count == StatusOf(ERROR_PIPE_NOT_CONNECTED)) return 0;
    if (count == 0) return kWouldBlock;  // The peer wrote no bytes, which is not the end.
    if (count > 0) std::copy_n(incoming_.begin(), count, bytes.begin());
    return count;
  }

  OsStatus Write(std::span<const uint8_t> bytes, std::span<const HandleValue> /*fds*/) override {
    if (!write_.started()) {
      const auto size = static_cast<DWORD>(std::min(bytes.size(), outgoing_.size()));
      std::copy_n(bytes.begin(), size, outgoing_.begin());
      write_.Start(pipe_.native(), [&](OVERLAPPED* overlapped) {
        return WriteFile(pipe_.native(), outgoing_.data(), size, nullptr, overlapped);
      });
    }
    return write_.Finish();
  }

  OsHandle Fetch(HandleValue peers_value) override {
    // Negative values are pseudo handles, such as that of the process itself.
    if (peers_value <= 0) return OsHandle(StatusOf(ERROR_INVALID_HANDLE));
    HandleValue result = process_.value();
    if (process_) {
      HANDLE duplicate = nullptr;
      const BOOL copied = DuplicateHandle(process_.native(), ToNative(peers_value), GetCurrentProcess(), &duplicate, 0,
                                          FALSE, DUPLICATE_SAME_ACCESS);
      result = copied ? FromNative(duplicate) : os::LastError();
    }
    OsHandle fetched(result);
    // A sender that gives up closes the pipe and then its handles, whose numbers it may reuse at once. So only if the
    // pipe is open after the copy is this the object that was sent.
    return IsConnected(pipe_.native()) ? std::move(fetched) : OsHandle(StatusOf(ERROR_BROKEN_PIPE));
  }

 private:
  OsHandle pipe_;
  ULONG peer_pid_;
  OsHandle process_;
  std::array<uint8_t, kPipeBufferSize> incoming_{};
  std::array<uint8_t, kPipeBufferSize> outgoing_{};
  Waker waker_;
  Operation read_{waker_};
  Operation write_{waker_};
};

}  // namespace

OsStatus OpenConnection(OsHandle pipe, ULONG peer_pid, Napi::Function on_ready, std::unique_ptr<Connection>& opened) {
  auto connection = std::make_unique<PipeConnection>(std::move(pipe), peer_pid, on_ready);
  const OsStatus status = connection->status();
  if (status >= 0) opened = std::move(connection);
  return status;
}

OsStatus Connect(const Address& address, Napi::Function on_ready, std::unique_ptr<Connection>& opened) {
  const std::wstring path = Widen(address.path);
  // By default a pipe's server may act as its client; identification only lets it see who that is.
  constexpr DWORD kFlags = FILE_FLAG_OVERLAPPED | SECURITY_SQOS_PRESENT | SECURITY_IDENTIFICATION;
  OsHandle pipe = Own(CreateFileW(path.c_str(), kClientAccess, 0, nullptr, OPEN_EXISTING, kFlags, nullptr));
  if (pipe.value() == StatusOf(ERROR_PIPE_BUSY)) {
    return HasFreeInstance(MarkerOf(path)) ? kWouldBlock : StatusOf(ERROR_FILE_NOT_FOUND);
  }
  if (!pipe) return pipe.value();
  if (!address.allow_other_users && !OwnedByCurrentUser(pipe.native())) return StatusOf(ERROR_ACCESS_DENIED);
  ULONG pid = 0;
  if (!GetNamedPipeServerProcessId(pipe.native(), &pid)) return os::LastError();
  return OpenConnection(std::move(pipe), pid, on_ready, opened);
}

}  // namespace vkmem
