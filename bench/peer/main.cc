// peer WORK DEVICE_UUID MEMORY_TYPE: for each batch on standard input (a 32-bit count, then that many steps), prints a
// line with its figure. Reading a batch is not part of its time.
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>
#include <vector>

#include "work.h"

namespace {

struct Kind {
  Work (*prepare)(const Gpu&);
  bool validation_layer = false;
};

const std::map<std::string, Kind> kKinds = {
    {"pool", {VmaPoolChurn}},
    {"default", {VmaDefaultChurn}},
    {"buffers", {VmaBufferChurn}},
    {"buffer", {VmaPooledBuffer}},
    {"bytes-held", {VmaBytesHeld}},
    {"allocate", {AllocateAndFree, true}},
    {"export-import", {ExportAndImport}},
    {"ping-pong", {PingPong}},
    {"dup", {DupAndClose}},
    {"first-write", {FirstWrite}},
    {"first-read", {FirstRead}},
    {"write", {CopyIn}},
    {"read", {CopyOut}},
};

void Serve(const Work& work) {
  std::vector<Step> steps;
  for (uint32_t count = 0; std::fread(&count, sizeof count, 1, stdin) == 1;) {
    steps.resize(count);
    if (std::fread(steps.data(), sizeof(Step), count, stdin) != count) throw std::runtime_error("A batch is cut short");
    std::printf("%f\n", work(steps));
    std::fflush(stdout);
  }
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 4 || !kKinds.contains(arguments[1]))
    throw std::runtime_error("Usage: peer WORK DEVICE_UUID MEMORY_TYPE");
  const Kind& kind = kKinds.at(arguments[1]);
  const Gpu gpu(arguments[2], std::stoul(arguments[3]), kind.validation_layer);
  Serve(kind.prepare(gpu));
  // The device is never destroyed, and a driver's or a layer's static destructors may not expect that.
  std::_Exit(0);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  std::_Exit(1);
}
