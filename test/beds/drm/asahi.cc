// The objects of asahi, for Honeykrisp.
#include <drm/asahi_drm.h>

#include "gem.h"

namespace drm {

bool AnswerAsahi(int device, unsigned command, void* argument) {
  switch (command) {
    case DRM_ASAHI_GEM_CREATE: {
      auto& request = As<drm_asahi_gem_create>(argument);
      const bool exportable = (request.flags & DRM_ASAHI_GEM_VM_PRIVATE) == 0;
      request.handle = Create(device, {.size = request.size, .exportable = exportable}).handle;
      return true;
    }
    case DRM_ASAHI_GEM_MMAP_OFFSET: {
      auto& request = As<drm_asahi_gem_mmap_offset>(argument);
      request.offset = Find(request.handle).MapOffset();
      return true;
    }
    default:
      return false;
  }
}

}  // namespace drm
