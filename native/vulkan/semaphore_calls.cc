// Making, sharing, signalling and waiting for semaphores.
#include "vulkan/calls.h"
#include "vulkan/platform.h"
#include "vulkan/structures.h"

namespace vkmem {
namespace {

using SemaphoreHandleType = VkExternalSemaphoreHandleTypeFlagBits;

uint64_t ValueOf(Napi::BigInt value) {
  bool lossless = false;
  return value.Uint64Value(&lossless);
}

Napi::Object SemaphoreSupport(State& state, const Instance& vk, VkPhysicalDevice device, bool timeline,
                              SemaphoreHandleType handle_type) {
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE, 0};
  const VkPhysicalDeviceExternalSemaphoreInfo info{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_SEMAPHORE_INFO,
                                                   timeline ? &type : nullptr, handle_type};
  auto result = Blank<VkExternalSemaphoreProperties>(VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES);
  vk.vkGetPhysicalDeviceExternalSemaphoreProperties(device, &info, &result);
  Record record(state.env);
  record("exportable", (result.externalSemaphoreFeatures & VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT) != 0);
  record("importable", (result.externalSemaphoreFeatures & VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT) != 0);
  return record("compatible", result.compatibleHandleTypes).object;
}

uint64_t MaxTimelineDifference(State& /*state*/, const Instance& vk, VkPhysicalDevice device) {
  auto timeline = Blank<VkPhysicalDeviceTimelineSemaphoreProperties>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_PROPERTIES);
  auto all = Blank<VkPhysicalDeviceProperties2>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2);
  Chain(all, timeline);
  vk.vkGetPhysicalDeviceProperties2(device, &all);
  return timeline.maxTimelineSemaphoreValueDifference;
}

uint32_t Create(State& state, const std::shared_ptr<Device>& device, bool timeline, Napi::BigInt initial_value,
                uint32_t export_types) {
  return state.All<Semaphore>().Add(
      std::make_shared<Semaphore>(device, timeline, ValueOf(initial_value), export_types));
}

void Import(State& /*state*/, const Semaphore& semaphore, SemaphoreHandleType type, HandleValue handle) {
  ImportSemaphore(semaphore.device(), semaphore.handle(), type, handle);
}

#ifdef _WIN32
int64_t ExportSemaphore(State& state, const Semaphore& semaphore, SemaphoreHandleType type) {
  const Device& vk = semaphore.device();
  const VkSemaphoreGetWin32HandleInfoKHR info{VK_STRUCTURE_TYPE_SEMAPHORE_GET_WIN32_HANDLE_INFO_KHR, nullptr,
                                              semaphore.handle(), type};
  HANDLE handle = nullptr;
  constexpr const char* kCall = "vkGetSemaphoreWin32HandleKHR";
  Check(Present(vk.vkGetSemaphoreWin32HandleKHR, kCall)(vk.handle, &info, &handle), kCall);
  const bool kmt = type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
  return kmt ? int64_t{static_cast<uint32_t>(FromNative(handle))} : int64_t{state.OwnExported(handle)};
}
#else
int64_t ExportSemaphore(State& state, const Semaphore& semaphore, SemaphoreHandleType type) {
  const Device& vk = semaphore.device();
  const VkSemaphoreGetFdInfoKHR info{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, semaphore.handle(), type};
  int fd = -1;
  Check(Present(vk.vkGetSemaphoreFdKHR, "vkGetSemaphoreFdKHR")(vk.handle, &info, &fd), "vkGetSemaphoreFdKHR");
  return fd == -1 && type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT ? fd : state.OwnExported(fd);
}
#endif

Napi::BigInt Value(State& state, const Semaphore& semaphore) { return Napi::BigInt::New(state.env, semaphore.Value()); }
void Signal(State& /*state*/, const Semaphore& semaphore, Napi::BigInt value) { semaphore.Signal(ValueOf(value)); }
void SubmitSignal(State& /*state*/, Semaphore& semaphore) { semaphore.SubmitSignal(); }
void SubmitWait(State& /*state*/, Semaphore& semaphore) { semaphore.SubmitWait(); }

uint32_t StartTimelineWait(State& state, const std::shared_ptr<Semaphore>& semaphore, Napi::BigInt value,
                           Napi::Function on_end) {
  return state.All<SemaphoreWait>().Add(std::make_shared<SemaphoreWait>(semaphore, ValueOf(value), nullptr, on_end));
}

uint32_t StartBinaryWait(State& state, const std::shared_ptr<Semaphore>& semaphore,
                         const std::shared_ptr<Semaphore>& proxy, Napi::Function on_end) {
  return state.All<SemaphoreWait>().Add(std::make_shared<SemaphoreWait>(semaphore, 0, proxy, on_end));
}

void KeepAlive(State& /*state*/, SemaphoreWait& wait, bool keep) { wait.KeepAlive(keep); }
void StopWait(State& /*state*/, SemaphoreWait& wait) { wait.Stop(); }
VkResult JoinWait(State& state, uint32_t id) { return SemaphoreWait::Join(state.All<SemaphoreWait>().Take(id)); }

}  // namespace

void ExportSemaphoreCalls(State& state, Napi::Object exports) {
  Export<SemaphoreSupport>(state, exports, "semaphoreSupport");
  Export<MaxTimelineDifference>(state, exports, "maxTimelineDifference");
  Export<Create>(state, exports, "createSemaphore");
  Export<Drop<Semaphore>>(state, exports, "destroySemaphore");
  Export<Import>(state, exports, "importSemaphore");
  Export<ExportSemaphore>(state, exports, "exportSemaphore");
  Export<Value>(state, exports, "semaphoreValue");
  Export<Signal>(state, exports, "signalSemaphore");
  Export<SubmitSignal>(state, exports, "submitSignal");
  Export<SubmitWait>(state, exports, "submitWait");
  Export<StartTimelineWait>(state, exports, "startTimelineWait");
  Export<StartBinaryWait>(state, exports, "startBinaryWait");
  Export<KeepAlive>(state, exports, "keepWaitAlive");
  Export<StopWait>(state, exports, "stopWait");
  Export<JoinWait>(state, exports, "joinWait");
}

}  // namespace vkmem
