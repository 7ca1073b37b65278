// Copies between arrays and mapped memory.
#pragma once

#include <cstddef>

namespace vkmem {

// `row_count` rows of `row_size` bytes. A pitch is the distance from the start of one row to that of the next.
struct HostCopy {
  std::byte* target;
  size_t target_pitch;
  const std::byte* source;
  size_t source_pitch;
  size_t row_size;
  size_t row_count;
};

// From the first byte of the first row to the last byte of the last.
inline size_t SpanOfRows(size_t pitch, size_t row_size, size_t row_count) {
  return row_size == 0 || row_count == 0 ? 0 : pitch * (row_count - 1) + row_size;
}

// The two sides may overlap. A large copy is shared with a second thread, which has ended when this returns.
void Copy(const HostCopy& copy);

}  // namespace vkmem
