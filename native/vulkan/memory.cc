#include "vulkan/memory.h"

#include <stdexcept>

#include "vulkan/platform.h"
#include "vulkan/structures.h"

namespace vkmem {

Memory::Memory(std::shared_ptr<Device> device, VkMemoryAllocateInfo& info)
    : device_(std::move(device)), size_(info.allocationSize) {
  Check(AllocateOnDuplicate(device_->vkAllocateMemory, device_->handle, info, &handle_), "vkAllocateMemory");
  // Mesa's answer to a size of 0, which only a caller who has turned validation off can ask for.
  if (handle_ == nullptr) Check(VK_ERROR_UNKNOWN, "vkAllocateMemory");
}

Memory::~Memory() {
  if (!device_->usable()) return;
  if (mapped_ != nullptr) device_->vkUnmapMemory(device_->handle, handle_);
  device_->vkFreeMemory(device_->handle, handle_, nullptr);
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
