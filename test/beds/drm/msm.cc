// The objects of msm, for Turnip.
#include <drm/msm_drm.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "gem.h"

namespace drm {
namespace {

void AnswerMsmInfo(drm_msm_gem_info& request) {
  Object& object = Find(request.handle);
  Attributes attributes = object.Load();
  switch (request.info) {
    case MSM_INFO_GET_OFFSET:
      request.value = object.MapOffset();
      break;
    case MSM_INFO_GET_IOVA:
      request.value = object.gpu_address != 0 ? object.gpu_address : uint64_t{object.handle} << 32;
      break;
    case MSM_INFO_SET_IOVA:
      object.gpu_address = request.value;
      break;
    case MSM_INFO_SET_METADATA:
      if (request.len > attributes.metadata.size()) throw Errno{EOVERFLOW};
      attributes.metadata_size = request.len;
      std::memcpy(attributes.metadata.data(), Pointer(request.value), request.len);
      object.Store(attributes);
      break;
    case MSM_INFO_GET_METADATA:
      if (request.value != 0) {
        std::memcpy(Pointer(request.value), attributes.metadata.data(),
                    std::min(request.len, attributes.metadata_size));
      }
      request.len = attributes.metadata_size;
      break;
    default:
      break;
  }
}

}  // namespace

bool AnswerMsm(int device, unsigned command, void* argument) {
  switch (command) {
    case DRM_MSM_GEM_NEW: {
      auto& request = As<drm_msm_gem_new>(argument);
      request.handle = Create(device, {.size = request.size, .flags = request.flags}).handle;
      return true;
    }
    case DRM_MSM_GEM_INFO:
      AnswerMsmInfo(As<drm_msm_gem_info>(argument));
      return true;
    case DRM_MSM_GET_PARAM: {
      // The shim refuses these too, but says so on standard error each time.
      constexpr std::array kUnknown{MSM_PARAM_HIGHEST_BANK_BIT, MSM_PARAM_UBWC_SWIZZLE, MSM_PARAM_MACROTILE_MODE,
                                    MSM_PARAM_HAS_PRR};
      if (std::ranges::count(kUnknown, As<drm_msm_param>(argument).param) != 0) throw Errno{EINVAL};
      return false;
    }
    default:
      return false;
  }
}

}  // namespace drm
