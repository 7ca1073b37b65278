#pragma once

#include <napi.h>

#include <cstddef>
#include <memory>
#include <span>

#include "vulkan/device.h"

namespace vkmem {

// A VkDeviceMemory. Vulkan allows one mapping at a time, so the whole of it is mapped while any range is in use.
class Memory {
 public:
  Memory(std::shared_ptr<Device> device, VkMemoryAllocateInfo& info);
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;
  ~Memory();

  [[nodiscard]] Device& device() const { return *device_; }
  [[nodiscard]] VkDeviceMemory handle() const { return handle_; }

  // Each Map needs an Unmap, unless the memory is to stay mapped until it is freed.
  void Map();
  void Unmap();
  // Maps it until it is freed. False if the driver refuses, or gives pages that fault.
  bool TryMap();
  // Puts off vkFreeMemory until no other memory with the same mapping is left. The memory has to be mapped.
  void FreeWithSameMapping();
  // Throws unless the range is mapped.
  [[nodiscard]] std::span<std::byte> Bytes(uint64_t offset, uint64_t size) const;
  void Flush(uint64_t offset, uint64_t size) const;
  void Invalidate(uint64_t offset, uint64_t size) const;

  // Holds the JavaScript object whose bytes were imported until Vulkan is done with them.
  void Retain(Napi::Object host) { host_ = Napi::Persistent(host); }

 private:
  [[nodiscard]] VkMappedMemoryRange Range(uint64_t offset, uint64_t size) const;

  std::shared_ptr<Device> device_;
  VkDeviceMemory handle_ = nullptr;
  uint64_t size_;
  std::byte* mapped_ = nullptr;
  size_t map_count_ = 0;
  std::shared_ptr<SameMapping> same_mapping_;
  Napi::ObjectReference host_;
};

}  // namespace vkmem
