// The least that a round trip between two processes can cost: blocking calls on a Unix socket, and nothing else.
#include <sys/socket.h>
#include <unistd.h>

#include <array>

#include "work.h"

Work PingPong(const Gpu& /*gpu*/) {
  std::array<int, 2> ends{};
  std::array<char, 4096> bytes{};
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) throw std::runtime_error("socketpair failed");
  if (fork() == 0) {
    close(ends[0]);
    for (;;) {
      const ssize_t count = read(ends[1], bytes.data(), bytes.size());
      if (count <= 0 || write(ends[1], bytes.data(), count) != count) _exit(0);
    }
  }
  close(ends[1]);
  return Timed([socket = ends[0], bytes](Step step) mutable {
    const auto size = static_cast<ssize_t>(step.size);
    if (write(socket, bytes.data(), size) != size || read(socket, bytes.data(), bytes.size()) != size) {
      throw std::runtime_error("The echo was lost");
    }
  });
}
