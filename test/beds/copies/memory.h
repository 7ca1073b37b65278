// Which bytes each buffer and image has, and how the CPU reaches them.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "driver.h"

namespace copies {

struct Binding {
  VkDeviceMemory memory = VK_NULL_HANDLE;
  VkDeviceSize offset = 0;
};

struct Image {
  VkDevice device = VK_NULL_HANDLE;
  /// Its pointers are stale.
  VkImageCreateInfo info{};
  /// One for each plane of a disjoint image. Any other has only the first.
  std::array<Binding, 4> bindings{};
};

inline auto& Buffers() { return Table<VkBuffer, Binding>(); }
inline auto& Images() { return Table<VkImage, Image>(); }

/// The number of a format plane or a memory plane, and 0 for any other aspect.
uint32_t PlaneIndex(VkImageAspectFlags aspect);

/// Gives the bytes of bindings, which stay valid for its lifetime.
class HostAccess {
 public:
  HostAccess() = default;
  HostAccess(const HostAccess&) = delete;
  HostAccess& operator=(const HostAccess&) = delete;
  ~HostAccess();

  std::byte* BytesOf(const Binding& binding);

 private:
  std::vector<VkDeviceMemory> mapped_;
};

}  // namespace copies
