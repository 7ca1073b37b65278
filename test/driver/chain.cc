#include "chain.h"

namespace test_driver {
namespace {

Json Text(LPCWSTR text) {
  return text ? Json(std::u16string_view(reinterpret_cast<const char16_t*>(text))) : Json::Null();
}

Json Attributes(const SECURITY_ATTRIBUTES* given) {
  if (given == nullptr) return Json::Null();
  return Json::Object({{"nLength", given->nLength},
                       {"lpSecurityDescriptor", given->lpSecurityDescriptor},
                       {"bInheritHandle", given->bInheritHandle}});
}

Json Describe(const VkBaseOutStructure* link) {
#define MEMBER(name) {#name, s.name}
#define STRUCTURE(type, tag, ...)                         \
  case VK_STRUCTURE_TYPE_##tag: {                         \
    const auto& s = *reinterpret_cast<const type*>(link); \
    return Json::Object({{"sType", #type}, __VA_ARGS__}); \
  }
  switch (link->sType) {
    STRUCTURE(VkBufferDeviceAddressAlignmentAllocateInfoVALVE, BUFFER_DEVICE_ADDRESS_ALIGNMENT_ALLOCATE_INFO_VALVE,
              MEMBER(alignment))
    STRUCTURE(VkDedicatedAllocationMemoryAllocateInfoNV, DEDICATED_ALLOCATION_MEMORY_ALLOCATE_INFO_NV, MEMBER(image),
              MEMBER(buffer))
    STRUCTURE(VkExportMemoryAllocateInfo, EXPORT_MEMORY_ALLOCATE_INFO, MEMBER(handleTypes))
    STRUCTURE(VkExportMemoryAllocateInfoNV, EXPORT_MEMORY_ALLOCATE_INFO_NV, MEMBER(handleTypes))
    STRUCTURE(VkExportMemoryWin32HandleInfoKHR, EXPORT_MEMORY_WIN32_HANDLE_INFO_KHR,
              {"pAttributes", Attributes(s.pAttributes)}, MEMBER(dwAccess), {"name", Text(s.name)})
    STRUCTURE(VkExportMemoryWin32HandleInfoNV, EXPORT_MEMORY_WIN32_HANDLE_INFO_NV,
              {"pAttributes", Attributes(s.pAttributes)}, MEMBER(dwAccess))
    STRUCTURE(VkExportMetalObjectCreateInfoEXT, EXPORT_METAL_OBJECT_CREATE_INFO_EXT, MEMBER(exportObjectType))
    STRUCTURE(VkImportAndroidHardwareBufferInfoANDROID, IMPORT_ANDROID_HARDWARE_BUFFER_INFO_ANDROID, MEMBER(buffer))
    STRUCTURE(VkImportMemoryBufferCollectionFUCHSIA, IMPORT_MEMORY_BUFFER_COLLECTION_FUCHSIA, MEMBER(collection),
              MEMBER(index))
    STRUCTURE(VkImportMemoryFdInfoKHR, IMPORT_MEMORY_FD_INFO_KHR, MEMBER(handleType), MEMBER(fd))
    STRUCTURE(VkImportMemoryHostPointerInfoEXT, IMPORT_MEMORY_HOST_POINTER_INFO_EXT, MEMBER(handleType),
              MEMBER(pHostPointer))
    STRUCTURE(VkImportMemoryMetalHandleInfoEXT, IMPORT_MEMORY_METAL_HANDLE_INFO_EXT, MEMBER(handleType), MEMBER(handle))
    STRUCTURE(VkImportMemoryWin32HandleInfoKHR, IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR, MEMBER(handleType), MEMBER(handle),
              {"name", Text(s.name)})
    STRUCTURE(VkImportMemoryWin32HandleInfoNV, IMPORT_MEMORY_WIN32_HANDLE_INFO_NV, MEMBER(handleType), MEMBER(handle))
    STRUCTURE(VkImportMemoryZirconHandleInfoFUCHSIA, IMPORT_MEMORY_ZIRCON_HANDLE_INFO_FUCHSIA, MEMBER(handleType),
              MEMBER(handle))
    STRUCTURE(VkImportMetalBufferInfoEXT, IMPORT_METAL_BUFFER_INFO_EXT, MEMBER(mtlBuffer))
    STRUCTURE(VkImportNativeBufferInfoOHOS, IMPORT_NATIVE_BUFFER_INFO_OHOS, MEMBER(buffer))
    STRUCTURE(VkImportScreenBufferInfoQNX, IMPORT_SCREEN_BUFFER_INFO_QNX, MEMBER(buffer))
    STRUCTURE(VkMemoryAllocateFlagsInfo, MEMORY_ALLOCATE_FLAGS_INFO, MEMBER(flags), MEMBER(deviceMask))
    STRUCTURE(VkMemoryDedicatedAllocateInfo, MEMORY_DEDICATED_ALLOCATE_INFO, MEMBER(image), MEMBER(buffer))
    STRUCTURE(VkMemoryDedicatedAllocateInfoTensorARM, MEMORY_DEDICATED_ALLOCATE_INFO_TENSOR_ARM, MEMBER(tensor))
    STRUCTURE(VkMemoryOpaqueCaptureAddressAllocateInfo, MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO,
              MEMBER(opaqueCaptureAddress))
    STRUCTURE(VkMemoryPriorityAllocateInfoEXT, MEMORY_PRIORITY_ALLOCATE_INFO_EXT, MEMBER(priority))
    default:
      return Json::Object({{"sType", link->sType}});
  }
#undef STRUCTURE
#undef MEMBER
}

}  // namespace

Json DescribeAllocateInfo(const VkMemoryAllocateInfo& info) {
  std::vector<Json> chain;
  ForEachStructure(info.pNext, [&](const VkBaseOutStructure* link) { chain.push_back(Describe(link)); });
  return Json::Object({{"allocationSize", Json::Number(info.allocationSize)},
                       {"memoryTypeIndex", info.memoryTypeIndex},
                       {"pNext", Json::Array(chain)}});
}

}  // namespace test_driver
