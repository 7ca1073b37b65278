// The objects of nouveau, for NVK.
#include <drm/nouveau_drm.h>

#include "gem.h"

namespace drm {
namespace {

drm_nouveau_gem_info DescribeNouveau(const Object& object) {
  const Attributes has = object.Load();
  const bool in_vram = (has.domains & NOUVEAU_GEM_DOMAIN_VRAM) != 0;
  return {
      .handle = object.handle,
      .domain = static_cast<uint32_t>(in_vram ? NOUVEAU_GEM_DOMAIN_VRAM : NOUVEAU_GEM_DOMAIN_GART),
      .size = has.size,
      .map_handle = object.MapOffset(),
      .tile_mode = static_cast<uint32_t>(has.tiling),
      .tile_flags = static_cast<uint32_t>(has.flags),
  };
}

}  // namespace

bool AnswerNouveau(int device, unsigned command, void* argument) {
  switch (command) {
    case DRM_NOUVEAU_GEM_NEW: {
      auto& info = As<drm_nouveau_gem_new>(argument).info;
      info = DescribeNouveau(Create(device, {.size = info.size,
                                             .domains = info.domain,
                                             .flags = info.tile_flags,
                                             .exportable = (info.domain & NOUVEAU_GEM_DOMAIN_NO_SHARE) == 0,
                                             .tiling = info.tile_mode}));
      return true;
    }
    case DRM_NOUVEAU_GEM_INFO: {
      auto& info = As<drm_nouveau_gem_info>(argument);
      info = DescribeNouveau(Find(info.handle));
      return true;
    }
    // The shim would look for the objects that these name among its own.
    case DRM_NOUVEAU_VM_BIND:
    case DRM_NOUVEAU_EXEC:
    case DRM_NOUVEAU_GEM_CPU_PREP:
      return true;
    default:
      return false;
  }
}

}  // namespace drm
