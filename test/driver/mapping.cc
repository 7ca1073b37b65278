// Mapping, flushing and invalidating.
#include <cstring>
#include <span>

#include "command.h"
#include "device.h"
#include "kernel_mapping.h"
#include "memory.h"

namespace test_driver {
namespace {

VkResult MapMemory(VkDevice device, VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize size, VkMemoryMapFlags,
                   void** out) {
  auto& memory = Get<Memory>(device, handle);
  Require(memory.properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT, "the memory is not host-visible");
  Require(memory.mapped_end == 0, "the memory is already mapped");
  Require(offset < memory.size, "the offset is outside the memory");
  if (size == VK_WHOLE_SIZE) size = memory.size - offset;
  Require(size > 0 && size <= memory.size - offset, "the range is empty or outside the memory");
  std::byte* data = memory.kernel_object ? Map(*memory.kernel_object) : memory.data;
  if (data == nullptr) return VK_ERROR_MEMORY_MAP_FAILED;
  if (!(memory.properties & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)) {
    memory.host_cache = Pages::Private(memory.size);
    if (!memory.host_cache) return VK_ERROR_MEMORY_MAP_FAILED;
    if (memory.written) std::memcpy(memory.host_cache->data() + offset, memory.data + offset, size);
  }
  memory.mapped_begin = offset;
  memory.mapped_end = offset + size;
  memory.script->live["mapping"]++;
  *out = (memory.host_cache ? memory.host_cache->data() : data) + offset;
  return VK_SUCCESS;
}

void UnmapMemory(VkDevice device, VkDeviceMemory handle) {
  auto& memory = Get<Memory>(device, handle);
  Require(memory.mapped_end != 0, "the memory is not mapped");
  memory.mapped_end = 0;
  memory.host_cache.reset();
  if (memory.kernel_object) Unmap(*memory.kernel_object);
  memory.script->live["mapping"]--;
}

template <bool kFlush>
VkResult Synchronize(VkDevice device, uint32_t count, const VkMappedMemoryRange* ranges) {
  const uint64_t atom = Get<Device>(device).profile()["limits"]["nonCoherentAtomSize"].U64();
  for (const VkMappedMemoryRange& range : std::span(ranges, count)) {
    auto& memory = Get<Memory>(device, range.memory);
    const uint64_t begin = range.offset;
    const uint64_t end = range.size == VK_WHOLE_SIZE ? memory.mapped_end : begin + range.size;
    Require(memory.mapped_end != 0, "the memory is not mapped");
    Require(memory.mapped_begin <= begin && begin <= end && end <= memory.mapped_end, "the range is not all mapped");
    Require(begin % atom == 0 && (end % atom == 0 || end == memory.size),
            "the range is not aligned to nonCoherentAtomSize");
    memory.script->Record(kFlush ? "flushes" : "invalidations", Json::Object({{"memory", memory.handle},
                                                                              {"offset", Json::Number(begin)},
                                                                              {"size", Json::Number(end - begin)}}));
    if (!memory.host_cache) continue;
    std::byte* host = memory.host_cache->data() + begin;
    std::byte* shared = memory.data + begin;
    std::memcpy(kFlush ? shared : host, kFlush ? host : shared, end - begin);
    memory.written |= kFlush;
  }
  return VK_SUCCESS;
}

}  // namespace

Commands MappingCommands() {
  return {
      COMMAND(MapMemory),
      COMMAND(UnmapMemory),
      COMMAND_AS(FlushMappedMemoryRanges, Synchronize<true>),
      COMMAND_AS(InvalidateMappedMemoryRanges, Synchronize<false>),
  };
}

}  // namespace test_driver
