// Allocating, mapping and exporting memory.
#include <stdexcept>

#include "host_copy.h"
#include "vulkan/calls.h"
#include "vulkan/structures.h"

namespace vkmem {
namespace {

using HandleType = VkExternalMemoryHandleTypeFlagBits;

uint32_t Allocate(State& state, const std::shared_ptr<Device>& device) {
  return state.All<Memory>().Add(std::make_shared<Memory>(device, *state.allocate_info));
}

VkDeviceMemory MemoryHandle(State& /*state*/, const Memory& memory) { return memory.handle(); }
void* AddressOf(State& /*state*/, Napi::Uint8Array bytes) { return bytes.Data(); }
void Retain(State& /*state*/, Memory& memory, Napi::Object host) { memory.Retain(host); }
void KeepMapped(State& /*state*/, Memory& memory) { memory.Map(); }
bool TryMap(State& /*state*/, Memory& memory) { return memory.TryMap(); }
void FreeWithSameMapping(State& /*state*/, Memory& memory) { memory.FreeWithSameMapping(); }
void Flush(State& /*state*/, const Memory& memory, uint64_t offset, uint64_t size) { memory.Flush(offset, size); }
void Invalidate(State& /*state*/, const Memory& memory, uint64_t offset, uint64_t size) {
  memory.Invalidate(offset, size);
}

// The first `size` bytes of the array.
std::byte* BytesOf(Napi::Uint8Array array, size_t size) {
  if (size > array.ElementLength()) throw std::out_of_range("The array is too short");
  return reinterpret_cast<std::byte*>(array.Data());
}

void CopyRowsIn(State& /*state*/, const Memory& memory, uint64_t offset, uint64_t memory_pitch, Napi::Uint8Array array,
                uint64_t array_pitch, uint64_t row_size, uint64_t row_count) {
  Copy({memory.Bytes(offset, SpanOfRows(memory_pitch, row_size, row_count)).data(), memory_pitch,
        BytesOf(array, SpanOfRows(array_pitch, row_size, row_count)), array_pitch, row_size, row_count});
}

void CopyRowsOut(State& /*state*/, const Memory& memory, uint64_t offset, uint64_t memory_pitch, Napi::Uint8Array array,
                 uint64_t array_pitch, uint64_t row_size, uint64_t row_count) {
  Copy({BytesOf(array, SpanOfRows(array_pitch, row_size, row_count)), array_pitch,
        memory.Bytes(offset, SpanOfRows(memory_pitch, row_size, row_count)).data(), memory_pitch, row_size, row_count});
}

void CopyIn(State& state, const Memory& memory, uint64_t offset, Napi::Uint8Array array) {
  CopyRowsIn(state, memory, offset, 0, array, 0, array.ElementLength(), 1);
}

void CopyOut(State& state, const Memory& memory, uint64_t offset, Napi::Uint8Array array) {
  CopyRowsOut(state, memory, offset, 0, array, 0, array.ElementLength(), 1);
}

Napi::Value OpenView(State& state, const std::shared_ptr<Memory>& memory, uint64_t offset, uint64_t size) {
  const auto view = View::Open(state.env, memory, offset, size);
  if (!view) return state.env.Null();
  state.results[0] = state.All<View>().Add(view);
  return view->buffer();
}

void CloseView(State& state, uint32_t id) { state.All<View>().Take(id)->Close(); }

#ifdef _WIN32
int64_t ExportHandle(State& state, const Memory& memory, HandleType type) {
  const Device& vk = memory.device();
  const VkMemoryGetWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_MEMORY_GET_WIN32_HANDLE_INFO_KHR, nullptr, memory.handle(),
                                           type};
  HANDLE handle = nullptr;
  constexpr const char* kCall = "vkGetMemoryWin32HandleKHR";
  Check(Present(vk.vkGetMemoryWin32HandleKHR, kCall)(vk.handle, &info, &handle), kCall);
  const bool kmt = type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT ||
                   type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_D3D11_TEXTURE_KMT_BIT;
  return kmt ? int64_t{static_cast<uint32_t>(FromNative(handle))} : int64_t{state.OwnExported(handle)};
}
#else
int64_t ExportHandle(State& state, const Memory& memory, HandleType type) {
  const Device& vk = memory.device();
  const VkMemoryGetFdInfoKHR info{VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, memory.handle(), type};
  int fd = -1;
  Check(Present(vk.vkGetMemoryFdKHR, "vkGetMemoryFdKHR")(vk.handle, &info, &fd), "vkGetMemoryFdKHR");
  // lavapipe reports success when its dup() has failed.
  if (fd < 0) Check(VK_ERROR_TOO_MANY_OBJECTS, "vkGetMemoryFdKHR");
  return state.OwnExported(fd);
}
#endif

uint32_t FdMemoryTypes(State& /*state*/, const Device& vk, HandleType type, int fd) {
  auto result = Blank<VkMemoryFdPropertiesKHR>(VK_STRUCTURE_TYPE_MEMORY_FD_PROPERTIES_KHR);
  constexpr const char* kCall = "vkGetMemoryFdPropertiesKHR";
  Check(Present(vk.vkGetMemoryFdPropertiesKHR, kCall)(vk.handle, type, fd, &result), kCall);
  return result.memoryTypeBits;
}

uint32_t Win32MemoryTypes(State& /*state*/, const Device& vk, HandleType type, HANDLE handle) {
  auto result = Blank<VkMemoryWin32HandlePropertiesKHR>(VK_STRUCTURE_TYPE_MEMORY_WIN32_HANDLE_PROPERTIES_KHR);
  constexpr const char* kCall = "vkGetMemoryWin32HandlePropertiesKHR";
  Check(Present(vk.vkGetMemoryWin32HandlePropertiesKHR, kCall)(vk.handle, type, handle, &result), kCall);
  return result.memoryTypeBits;
}

uint32_t HostMemoryTypes(State& /*state*/, const Device& vk, HandleType type, void* pointer) {
  auto result = Blank<VkMemoryHostPointerPropertiesEXT>(VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT);
  constexpr const char* kCall = "vkGetMemoryHostPointerPropertiesEXT";
  Check(Present(vk.vkGetMemoryHostPointerPropertiesEXT, kCall)(vk.handle, type, pointer, &result), kCall);
  return result.memoryTypeBits;
}

}  // namespace

void ExportMemoryCalls(State& state, Napi::Object exports) {
  Export<Allocate>(state, exports, "allocate");
  Export<Drop<Memory>>(state, exports, "free");
  Export<MemoryHandle>(state, exports, "memoryHandle");
  Export<AddressOf>(state, exports, "addressOf");
  Export<Retain>(state, exports, "retain");
  Export<KeepMapped>(state, exports, "keepMapped");
  Export<TryMap>(state, exports, "tryMap");
  Export<FreeWithSameMapping>(state, exports, "freeWithSameMapping");
  Export<Flush>(state, exports, "flush");
  Export<Invalidate>(state, exports, "invalidate");
  Export<CopyIn>(state, exports, "copyIn");
  Export<CopyOut>(state, exports, "copyOut");
  Export<CopyRowsIn>(state, exports, "copyRowsIn");
  Export<CopyRowsOut>(state, exports, "copyRowsOut");
  Export<OpenView>(state, exports, "openView");
  Export<CloseView>(state, exports, "closeView");
  Export<ExportHandle>(state, exports, "exportHandle");
  Export<FdMemoryTypes>(state, exports, "fdMemoryTypes");
  Export<Win32MemoryTypes>(state, exports, "win32MemoryTypes");
  Export<HostMemoryTypes>(state, exports, "hostMemoryTypes");
}

}  // namespace vkmem
