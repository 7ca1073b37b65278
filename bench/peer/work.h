#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <span>

#include "gpu.h"

// One operation: put something of `size` bytes in `slot`, freeing what was there. Work that keeps nothing has no use
// for the slot.
struct Step {
  uint32_t slot;
  uint32_t size;
};

// Plays a batch of steps and gives its figure: nanoseconds per step, unless it says otherwise.
using Work = std::function<double(std::span<const Step>)>;

template <typename Operation>
Work Timed(Operation operation) {
  return [operation](std::span<const Step> steps) mutable {
    const auto start = std::chrono::steady_clock::now();
    for (const Step step : steps) operation(step);
    const std::chrono::duration<double, std::nano> elapsed = std::chrono::steady_clock::now() - start;
    return elapsed.count() / static_cast<double>(steps.size());
  };
}

// vma.cc
Work VmaPoolChurn(const Gpu& gpu);
Work VmaDefaultChurn(const Gpu& gpu);
Work VmaBufferChurn(const Gpu& gpu);
Work VmaPooledBuffer(const Gpu& gpu);
Work VmaBytesHeld(const Gpu& gpu);

// plain.cc
Work AllocateAndFree(const Gpu& gpu);
Work ExportAndImport(const Gpu& gpu);
Work DupAndClose(const Gpu& gpu);
Work FirstWrite(const Gpu& gpu);
Work FirstRead(const Gpu& gpu);
Work CopyIn(const Gpu& gpu);
Work CopyOut(const Gpu& gpu);

// socket.cc
Work PingPong(const Gpu& gpu);
