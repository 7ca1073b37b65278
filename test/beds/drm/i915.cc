// Enough of i915 for ANV and hasvk to start. The heaps and the topology are invented.
#include <drm/i915_drm.h>

#include <cerrno>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <span>

#include "gem.h"

namespace drm {
namespace {

constexpr uint64_t kMiB = 1 << 20;
constexpr uint64_t kSystemMemory = 16384 * kMiB;

// Each Describe function fills zeroed memory, and returns how many bytes of it are the answer.

size_t DescribeTopology(const IntelGpu& gpu, drm_i915_query_topology_info& topology) {
  // One slice, with as many subslices and execution units as the drivers' tables allow for that generation.
  const unsigned family = gpu.pci_id >> 8;
  const bool is_arc = gpu.vram != 0 || family == 0x7d || family == 0x64;
  const bool is_tiger_lake = family == 0x9a;
  topology.max_slices = 1;
  topology.max_subslices = is_arc ? 8 : is_tiger_lake ? 6 : 3;
  topology.eu_stride = is_arc || is_tiger_lake ? 2 : 1;
  topology.max_eus_per_subslice = 8 * topology.eu_stride;
  topology.subslice_offset = topology.subslice_stride = 1;
  topology.eu_offset = 2;

  const size_t unit_masks = size_t{topology.max_subslices} * topology.eu_stride;
  topology.data[0] = 1;
  topology.data[topology.subslice_offset] = (1 << topology.max_subslices) - 1;
  std::memset(&topology.data[topology.eu_offset], 0xff, unit_masks);
  return sizeof topology + topology.eu_offset + unit_masks;
}

size_t DescribeEngines(drm_i915_query_engine_info& info) {
  info.num_engines = 2;
  info.engines[0].engine.engine_class = I915_ENGINE_CLASS_RENDER;
  info.engines[1].engine.engine_class = I915_ENGINE_CLASS_COPY;
  return sizeof info + info.num_engines * sizeof info.engines[0];
}

size_t DescribeMemory(const IntelGpu& gpu, drm_i915_query_memory_regions& info) {
  info.num_regions = gpu.vram != 0 ? 2 : 1;
  auto& system = info.regions[0];
  system.probed_size = system.unallocated_size = kSystemMemory;
  auto& vram = info.regions[1];
  vram.region.memory_class = I915_MEMORY_CLASS_DEVICE;
  vram.probed_size = vram.unallocated_size = gpu.vram;
  vram.probed_cpu_visible_size = vram.unallocated_cpu_visible_size = gpu.mappable_vram;
  return sizeof info + info.num_regions * sizeof info.regions[0];
}

/// A caller asks twice: first with a length of 0, to learn the length.
void AnswerQuery(const IntelGpu& gpu, drm_i915_query_item& item) {
  std::array<uint64_t, 128> answer{};
  size_t length = 0;
  switch (item.query_id) {
    case DRM_I915_QUERY_TOPOLOGY_INFO:
    case DRM_I915_QUERY_GEOMETRY_SUBSLICES:
      length = DescribeTopology(gpu, As<drm_i915_query_topology_info>(answer.data()));
      break;
    case DRM_I915_QUERY_ENGINE_INFO:
      length = DescribeEngines(As<drm_i915_query_engine_info>(answer.data()));
      break;
    case DRM_I915_QUERY_MEMORY_REGIONS:
      length = DescribeMemory(gpu, As<drm_i915_query_memory_regions>(answer.data()));
      break;
    default:
      item.length = -EINVAL;
      return;
  }
  if (item.length >= static_cast<int>(length)) std::memcpy(Pointer(item.data_ptr), answer.data(), length);
  item.length = static_cast<int>(length);
}

int Parameter(const IntelGpu& gpu, int name) {
  switch (name) {
    case I915_PARAM_CHIPSET_ID:
      return static_cast<int>(gpu.pci_id);
    case I915_PARAM_CS_TIMESTAMP_FREQUENCY:
      return 19'200'000;
    case I915_PARAM_MMAP_GTT_VERSION:
      return 4;
    case I915_PARAM_CMD_PARSER_VERSION:
      return 10;
    case I915_PARAM_HAS_ALIASING_PPGTT:
      return I915_GEM_PPGTT_FULL;
    case I915_PARAM_PERF_REVISION:
      throw Errno{ENODEV};
    default:
      // Nearly all others ask whether the kernel has a feature.
      return 1;
  }
}

bool AnswerI915Object(int device, unsigned command, void* argument) {
  switch (command) {
    // The extended structure starts like the plain one.
    case DRM_I915_GEM_CREATE:
    case DRM_I915_GEM_CREATE_EXT: {
      auto& request = As<drm_i915_gem_create>(argument);
      request.handle = Create(device, {.size = request.size}).handle;
      return true;
    }
    case DRM_I915_GEM_USERPTR: {
      auto& request = As<drm_i915_gem_userptr>(argument);
      request.handle = Create(device, {.size = request.user_size, .exportable = false}).handle;
      return true;
    }
    case DRM_I915_GEM_MMAP_GTT: {
      auto& request = As<drm_i915_gem_mmap_gtt>(argument);
      request.offset = Find(request.handle).MapOffset();
      return true;
    }
    case DRM_I915_GEM_SET_TILING: {
      const auto& request = As<drm_i915_gem_set_tiling>(argument);
      const Object& object = Find(request.handle);
      Attributes attributes = object.Load();
      attributes.tiling = request.tiling_mode;
      object.Store(attributes);
      return true;
    }
    case DRM_I915_GEM_GET_TILING: {
      auto& request = As<drm_i915_gem_get_tiling>(argument);
      request.tiling_mode = Find(request.handle).Load().tiling;
      request.swizzle_mode = request.phys_swizzle_mode = I915_BIT_6_SWIZZLE_NONE;
      return true;
    }
    default:
      return false;
  }
}

}  // namespace

const std::optional<IntelGpu>& Intel() {
  static const auto gpu = []() -> std::optional<IntelGpu> {
    const char* setting = std::getenv("VKMEM_BED_I915");
    if (setting == nullptr || *setting == '\0') return std::nullopt;
    unsigned pci_id = 0;
    uint64_t vram = 0;
    uint64_t mappable = 0;
    std::sscanf(setting, "%x,%" SCNu64 ",%" SCNu64, &pci_id, &vram, &mappable);
    return IntelGpu{pci_id, vram * kMiB, (mappable != 0 ? mappable : vram) * kMiB};
  }();
  return gpu;
}

void AnswerI915(const IntelGpu& gpu, int device, unsigned command, void* argument) {
  static uint32_t last_id = 0;
  if (AnswerI915Object(device, command, argument)) return;
  switch (command) {
    case DRM_I915_GETPARAM: {
      const auto& request = As<drm_i915_getparam>(argument);
      *request.value = Parameter(gpu, request.param);
      break;
    }
    case DRM_I915_QUERY: {
      const auto& query = As<drm_i915_query>(argument);
      for (auto& item : std::span(Pointer<drm_i915_query_item>(query.items_ptr), query.num_items))
        AnswerQuery(gpu, item);
      break;
    }
    case DRM_I915_GEM_CONTEXT_CREATE:
      As<drm_i915_gem_context_create>(argument).ctx_id = ++last_id;
      break;
    case DRM_I915_GEM_VM_CREATE:
      As<drm_i915_gem_vm_control>(argument).vm_id = ++last_id;
      break;
    case DRM_I915_GEM_CONTEXT_GETPARAM: {
      auto& request = As<drm_i915_gem_context_param>(argument);
      request.value = request.param == I915_CONTEXT_PARAM_GTT_SIZE ? 1ULL << 48 : 0;
      break;
    }
    case DRM_I915_GEM_GET_APERTURE:
      As<drm_i915_gem_get_aperture>(argument) = {4096 * kMiB, 4096 * kMiB};
      break;
    case DRM_I915_PERF_OPEN:
    case DRM_I915_PERF_ADD_CONFIG:
    case DRM_I915_PERF_REMOVE_CONFIG:
      throw Errno{ENODEV};
    default:
      // Submitting, waiting and setting hints all succeed by doing nothing.
      break;
  }
}

}  // namespace drm
