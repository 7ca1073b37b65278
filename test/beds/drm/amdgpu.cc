// The objects of amdgpu, for RADV.
#include <drm/amdgpu_drm.h>

#include <cerrno>
#include <cstring>

#include "gem.h"

namespace drm {
namespace {

void AnswerAmdgpuMetadata(drm_amdgpu_gem_metadata& request) {
  const Object& object = Find(request.handle);
  Attributes attributes = object.Load();
  if (request.op == AMDGPU_GEM_METADATA_OP_SET_METADATA) {
    attributes.tiling = request.data.tiling_info;
    attributes.metadata_size = request.data.data_size_bytes;
    std::memcpy(attributes.metadata.data(), request.data.data, sizeof request.data.data);
    object.Store(attributes);
  } else {
    request.data.tiling_info = attributes.tiling;
    request.data.data_size_bytes = attributes.metadata_size;
    std::memcpy(request.data.data, attributes.metadata.data(), sizeof request.data.data);
  }
}

}  // namespace

bool AnswerAmdgpu(int device, unsigned command, void* argument) {
  switch (command) {
    case DRM_AMDGPU_GEM_CREATE: {
      auto& request = As<drm_amdgpu_gem_create>(argument);
      const auto [size, alignment, domains, flags] = request.in;
      const bool exportable = (flags & AMDGPU_GEM_CREATE_VM_ALWAYS_VALID) == 0;
      request.out.handle = Create(device, {size, domains, flags, alignment, exportable}).handle;
      return true;
    }
    case DRM_AMDGPU_GEM_USERPTR: {
      auto& request = As<drm_amdgpu_gem_userptr>(argument);
      request.handle = Create(device, {.size = request.size, .exportable = false}).handle;
      return true;
    }
    case DRM_AMDGPU_GEM_MMAP: {
      auto& request = As<drm_amdgpu_gem_mmap>(argument);
      const Object& object = Find(request.in.handle);
      if ((object.Load().flags & AMDGPU_GEM_CREATE_NO_CPU_ACCESS) != 0) throw Errno{EPERM};
      request.out.addr_ptr = object.MapOffset();
      return true;
    }
    case DRM_AMDGPU_GEM_VA: {
      const auto& request = As<drm_amdgpu_gem_va>(argument);
      const bool maps_object = request.handle != 0 && request.operation == AMDGPU_VA_OP_MAP;
      if (maps_object && request.offset_in_bo + request.map_size > Find(request.handle).Load().size)
        throw Errno{EINVAL};
      return true;
    }
    case DRM_AMDGPU_GEM_OP: {
      const auto& request = As<drm_amdgpu_gem_op>(argument);
      const Attributes has = Find(request.handle).Load();
      if (request.op == AMDGPU_GEM_OP_GET_GEM_CREATE_INFO) {
        *Pointer<drm_amdgpu_gem_create_in>(request.value) = {has.size, has.alignment, has.domains, has.flags};
      }
      return true;
    }
    case DRM_AMDGPU_GEM_METADATA:
      AnswerAmdgpuMetadata(As<drm_amdgpu_gem_metadata>(argument));
      return true;
    default:
      return false;
  }
}

}  // namespace drm
