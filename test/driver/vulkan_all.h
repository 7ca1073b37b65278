// The official Vulkan headers with every platform's structures visible, whatever the platform.
#pragma once

#include <cstdint>

#define VK_NO_PROTOTYPES
#include <vulkan/vk_icd.h>

#ifdef _WIN32
#include <windows.h>
#else
using HANDLE = void*;
using HINSTANCE = void*;
using HMONITOR = void*;
using HWND = void*;
using DWORD = uint32_t;
using LPCWSTR = const char16_t*;
struct SECURITY_ATTRIBUTES {
  DWORD nLength;
  void* lpSecurityDescriptor;
  int32_t bInheritHandle;
};
#endif
using zx_handle_t = uint32_t;
struct _screen_buffer;
struct _screen_context;
struct _screen_window;

#include <vulkan/vulkan_android.h>
#include <vulkan/vulkan_fuchsia.h>
#include <vulkan/vulkan_metal.h>
#include <vulkan/vulkan_ohos.h>
#include <vulkan/vulkan_screen.h>
#include <vulkan/vulkan_win32.h>

#ifdef _WIN32
#define TEST_DRIVER_EXPORT extern "C" __declspec(dllexport)
#else
#define TEST_DRIVER_EXPORT extern "C" __attribute__((visibility("default")))
#endif

namespace test_driver {

// Calls `visit` with each structure of a pNext chain, head included.
template <typename Visit>
void ForEachStructure(const void* chain, Visit visit) {
  for (auto* link = static_cast<VkBaseOutStructure*>(const_cast<void*>(chain)); link; link = link->pNext) visit(link);
}

template <typename T>
T* FindStructure(const void* chain, VkStructureType type) {
  T* found = nullptr;
  ForEachStructure(chain, [&](VkBaseOutStructure* link) {
    if (link->sType == type) found = reinterpret_cast<T*>(link);
  });
  return found;
}

}  // namespace test_driver
