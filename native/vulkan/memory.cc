#include "vulkan/memory.h"

#include <stdexcept>
#include <vector>

#include "pages.h"
#include "vulkan/platform.h"
#include "vulkan/structures.h"

namespace vkmem {

// The memories that a device has mapped at one address. They are freed together, with the last.
struct SameMapping {
  SameMapping(std::shared_ptr<Device> device, const std::byte* address) : device(std::move(device)), address(address) {}
  SameMapping(const SameMapping&) = delete;
  SameMapping& operator=(const SameMapping&) = delete;
  ~SameMapping() {
    device->same_mappings.erase(address);
    if (!device->usable()) return;
    for (VkDeviceMemory each : handles) device->vkFreeMemory(device->handle, each, nullptr);
  }

  std::shared_ptr<Device> device;
  const std::byte* address;
  std::vector<VkDeviceMemory> handles;
};

Memory::Memory(std::shared_ptr<Device> device, VkMemoryAllocateInfo& info)
    : device_(std::move(device)), size_(info.allocationSize) {
  Check(AllocateOnDuplicate(device_->vkAllocateMemory, device_->handle, info, &handle_), "vkAllocateMemory");
  // Mesa's answer to a size of 0, which only a caller who has turned validation off can ask for.
  if (handle_ == nullptr) Check(VK_ERROR_UNKNOWN, "vkAllocateMemory");
}

// Freeing unmaps too. A vkUnmapMemory first could take the mapping from other memories: see lib/memory/mapping.ts.
Memory::~Memory() {
  if (device_->usable() && !same_mapping_) device_->vkFreeMemory(device_->handle, handle_, nullptr);
}

void Memory::Map() {
  if (map_count_ == 0) {
    void* address = nullptr;
    Check(device_->vkMapMemory(device_->handle, handle_, 0, VK_WHOLE_SIZE, 0, &address), "vkMapMemory");
    mapped_ = static_cast<std::byte*>(address);
  }
  ++map_count_;
}

void Memory::Unmap() {
  if (--map_count_ > 0) return;
  if (device_->usable()) device_->vkUnmapMemory(device_->handle, handle_);
  mapped_ = nullptr;
}

bool Memory::TryMap() {
  try {
    Map();
  } catch (const Failure& failure) {
    if (failure.code == VK_ERROR_MEMORY_MAP_FAILED) return false;
    throw;
  }
  return os::IsReadable(mapped_);
}

void Memory::FreeWithSameMapping() {
  auto& known = device_->same_mappings[mapped_];
  same_mapping_ = known.lock();
  if (!same_mapping_) known = same_mapping_ = std::make_shared<SameMapping>(device_, mapped_);
  same_mapping_->handles.push_back(handle_);
}

std::span<std::byte> Memory::Bytes(uint64_t offset, uint64_t size) const {
  if (mapped_ == nullptr || offset > size_ || size > size_ - offset) throw std::out_of_range("The range is not mapped");
  return {mapped_ + offset, size};
}

VkMappedMemoryRange Memory::Range(uint64_t offset, uint64_t size) const {
  auto range = Blank<VkMappedMemoryRange>(VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE);
  range.memory = handle_;
  range.offset = offset;
  range.size = Bytes(offset, size).size();
  return range;
}

void Memory::Flush(uint64_t offset, uint64_t size) const {
  const auto range = Range(offset, size);
  Check(device_->vkFlushMappedMemoryRanges(device_->handle, 1, &range), "vkFlushMappedMemoryRanges");
}

void Memory::Invalidate(uint64_t offset, uint64_t size) const {
  const auto range = Range(offset, size);
  Check(device_->vkInvalidateMappedMemoryRanges(device_->handle, 1, &range), "vkInvalidateMappedMemoryRanges");
}

}  // namespace vkmem
