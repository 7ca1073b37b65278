// What can be learnt of page faults, and done about them. posix/ and win32/ each implement it.
#pragma once

#include <cstddef>
#include <cstdint>

namespace vkmem::os {

// How many page faults this thread has caused. Always 0 where pages cannot be populated.
int64_t PageFaultCount();

enum class PageAccess : uint8_t { kRead, kWrite };

// Faults in the pages of a range with one system call. It is a hint, which changes no byte and may do nothing.
void PopulatePages(const std::byte* start, size_t size, PageAccess access);

// Whether reading at `address`, which is aligned to 4 bytes, would succeed rather than raise a signal.
bool IsReadable(const std::byte* address);

}  // namespace vkmem::os
