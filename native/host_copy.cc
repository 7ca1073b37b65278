#include "host_copy.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <system_error>
#include <thread>
#include <vector>

#include "pages.h"

namespace vkmem {
namespace {

constexpr size_t kMiB = size_t{1} << 20;
// What a thread takes at a time. Pages that were populated just now are still in its cache when it copies them.
constexpr size_t kChunkSize = kMiB;
// Enough to tell whether pages are missing.
constexpr size_t kFirstChunkSize = kMiB / 16;
// Two cores share page faults well. Without any, a second one only slows a copy that fits the cache.
constexpr size_t kTwoThreadsWithFaults = 2 * kMiB;
constexpr size_t kTwoThreads = 24 * kMiB;
constexpr size_t kSmallestPage = 4096;

bool Overlaps(const HostCopy& copy) {
  const auto target = reinterpret_cast<uintptr_t>(copy.target);
  const auto source = reinterpret_cast<uintptr_t>(copy.source);
  return target < source + SpanOfRows(copy.source_pitch, copy.row_size, copy.row_count) &&
         source < target + SpanOfRows(copy.target_pitch, copy.row_size, copy.row_count);
}

// Here and below, `begin` and `end` count the bytes that are copied, and so leave out the gaps between rows.
void CopyRange(const HostCopy& copy, size_t begin, size_t end) {
  size_t column = begin % copy.row_size;
  for (size_t row = begin / copy.row_size; begin < end; ++row, column = 0) {
    const size_t size = std::min(copy.row_size - column, end - begin);
    std::memcpy(copy.target + row * copy.target_pitch + column, copy.source + row * copy.source_pitch + column, size);
    begin += size;
  }
}

void PopulateRange(const HostCopy& copy, size_t begin, size_t end) {
  const auto populate = [&](const std::byte* rows, size_t pitch, os::PageAccess access) {
    // A wider gap may hold pages that the copy has no use for.
    if (pitch >= copy.row_size + kSmallestPage) return;
    const auto offset = [&](size_t index) { return index / copy.row_size * pitch + index % copy.row_size; };
    os::PopulatePages(rows + offset(begin), offset(end - 1) + 1 - offset(begin), access);
  };
  populate(copy.target, copy.target_pitch, os::PageAccess::kWrite);
  populate(copy.source, copy.source_pitch, os::PageAccess::kRead);
}

// Gives whether any page was missing.
bool CopyChunk(const HostCopy& copy, size_t begin, size_t end, bool populate) {
  const int64_t faults = os::PageFaultCount();
  if (populate) PopulateRange(copy, begin, end);
  CopyRange(copy, begin, end);
  return os::PageFaultCount() != faults;
}

// Populating is far cheaper than a fault for each page, but slows a copy whose pages are there. So a chunk is populated
// only if the one before it had pages missing.
void CopyInChunks(const HostCopy& copy, size_t total) {
  const bool faulted = CopyChunk(copy, 0, kFirstChunkSize, false);
  std::atomic<size_t> next = kFirstChunkSize;
  const auto take_chunks = [&] {
    bool populate = faulted;
    for (size_t begin = next.fetch_add(kChunkSize); begin < total; begin = next.fetch_add(kChunkSize)) {
      populate = CopyChunk(copy, begin, std::min(begin + kChunkSize, total), populate);
    }
  };

  std::thread second;
  try {
    if (total >= (faulted ? kTwoThreadsWithFaults : kTwoThreads)) second = std::thread(take_chunks);
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch)
    // The process may have no more threads, so this one takes every chunk.
  }
  take_chunks();
  if (second.joinable()) second.join();
}

void CopyOverlapping(const HostCopy& copy) {
  if (copy.row_count == 1) {
    std::memmove(copy.target, copy.source, copy.row_size);
    return;
  }
  // With two pitches, no order of the rows is safe.
  std::vector<std::byte> packed(copy.row_size * copy.row_count);
  Copy({packed.data(), copy.row_size, copy.source, copy.source_pitch, copy.row_size, copy.row_count});
  Copy({copy.target, copy.target_pitch, packed.data(), copy.row_size, copy.row_size, copy.row_count});
}

}  // namespace

void Copy(const HostCopy& copy) {
  const size_t total = copy.row_size * copy.row_count;
  if (total == 0) return;
  if (Overlaps(copy)) {
    CopyOverlapping(copy);
  } else if (total > kChunkSize) {
    CopyInChunks(copy, total);
  } else {
    CopyRange(copy, 0, total);
  }
}

}  // namespace vkmem
