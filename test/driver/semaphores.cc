// Binary and timeline semaphores. An opaque handle or a D3D12 fence is shared memory that holds the payload, so it
// works across processes. Every sync file counts as signalled, and the one that is exported is -1.
#include "semaphores.h"

#include <span>

#include "command.h"
#include "queue.h"

namespace test_driver {
namespace {

using SemaphoreType = VkExternalSemaphoreHandleTypeFlagBits;

constexpr uint64_t kPayloadSize = sizeof(uint64_t);
constexpr SemaphoreType kSyncFd = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;

const VkSemaphoreTypeCreateInfo* FindTimeline(const void* chain) {
  const auto* type = FindStructure<VkSemaphoreTypeCreateInfo>(chain, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
  return type != nullptr && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE ? type : nullptr;
}

VkExternalSemaphoreProperties SemaphoreSupport(const Setting& profile, bool timeline, uint32_t type) {
  const Setting support = profile["semaphores"][timeline ? "timeline" : "binary"].At(type);
  return {VK_STRUCTURE_TYPE_EXTERNAL_SEMAPHORE_PROPERTIES, nullptr, 0, support["compatible"].U32(),
          support["features"].U32()};
}

// The opaque types have the same bits for memory, and the bit of a D3D12 fence is that of another NT handle.
VkExternalMemoryHandleTypeFlagBits AsMemoryType(SemaphoreType type) {
  return static_cast<VkExternalMemoryHandleTypeFlagBits>(type);
}

void GetPhysicalDeviceExternalSemaphoreProperties(VkPhysicalDevice handle,
                                                  const VkPhysicalDeviceExternalSemaphoreInfo* info,
                                                  VkExternalSemaphoreProperties* out) {
  *out = SemaphoreSupport(Get<PhysicalDevice>(handle).profile(), FindTimeline(info) != nullptr, info->handleType);
}

VkResult CreateSemaphoreObject(VkDevice handle, const VkSemaphoreCreateInfo* info, const VkAllocationCallbacks*,
                               VkSemaphore* out) {
  auto& device = Get<Device>(handle);
  const auto* timeline = FindTimeline(info);
  const auto* exporting =
      FindStructure<VkExportSemaphoreCreateInfo>(info, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
  const uint32_t types = exporting != nullptr ? exporting->handleTypes : 0;
  Require(timeline == nullptr || device.features.contains("timelineSemaphore"), "timelineSemaphore is not enabled");
  for (uint32_t rest = types; rest != 0; rest &= rest - 1) {
    const auto support = SemaphoreSupport(device.profile(), timeline != nullptr, rest & -rest);
    Require((support.externalSemaphoreFeatures & VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT) != 0 &&
                (types & ~support.compatibleHandleTypes) == 0,
            "the handle types are not exportable together");
  }
  auto pages = (types & ~kSyncFd) != 0 ? Pages::Shared(kPayloadSize, nullptr) : Pages::Private(kPayloadSize);
  if (!pages) return VK_ERROR_OUT_OF_HOST_MEMORY;

  auto& semaphore = Create<Semaphore>(&device);
  semaphore.pages = std::move(pages);
  semaphore.timeline = timeline != nullptr;
  semaphore.export_types = types;
  semaphore.payload() = timeline != nullptr ? timeline->initialValue : 0;
  *out = semaphore.As<VkSemaphore>();
  return VK_SUCCESS;
}

Semaphore& Exporting(VkDevice device, VkSemaphore handle, SemaphoreType type) {
  auto& semaphore = Get<Semaphore>(device, handle);
  Require((semaphore.export_types & type) != 0, "the semaphore was not created to export this type");
  semaphore.shared |= type != kSyncFd;
  return semaphore;
}

VkResult GetSemaphoreFdKHR(VkDevice device, const VkSemaphoreGetFdInfoKHR* info, int* out) {
  const Semaphore& semaphore = Exporting(device, info->semaphore, info->handleType);
  if (info->handleType == kSyncFd) {
    Require(semaphore.payload().exchange(0) == 1, "a sync file is exported from a semaphore that is not signalled");
    *out = -1;
    return VK_SUCCESS;
  }
  const auto fd = semaphore.pages->Export(AsMemoryType(info->handleType));
  *out = static_cast<int>(fd.value_or(-1));
  return fd ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

VkResult GetSemaphoreWin32HandleKHR(VkDevice device, const VkSemaphoreGetWin32HandleInfoKHR* info, HANDLE* out) {
  Semaphore& semaphore = Exporting(device, info->semaphore, info->handleType);
  Require((semaphore.fetched_as & info->handleType & ~kKmtTypes) == 0, "this NT handle was already fetched");
  const auto handle = semaphore.pages->Export(AsMemoryType(info->handleType));
  if (!handle) return VK_ERROR_TOO_MANY_OBJECTS;
  semaphore.fetched_as |= info->handleType;
  *out = reinterpret_cast<HANDLE>(*handle);  // NOLINT(performance-no-int-to-ptr): handles are opaque
  return VK_SUCCESS;
}

template <typename Info>
Semaphore& Importing(VkDevice device, const Info* info) {
  auto& semaphore = Get<Semaphore>(device, info->semaphore);
  const auto support = SemaphoreSupport(Get<Device>(device).profile(), semaphore.timeline, info->handleType);
  Require((support.externalSemaphoreFeatures & VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT) != 0,
          "such a semaphore cannot import this type");
  Require((info->flags == VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) == (info->handleType == kSyncFd),
          "a sync file is imported temporarily, and this driver imports nothing else so");
  return semaphore;
}

VkResult Share(Semaphore& semaphore, std::unique_ptr<Pages> pages) {
  if (!pages) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  semaphore.pages = std::move(pages);
  semaphore.shared = true;
  return VK_SUCCESS;
}

VkResult ImportSemaphoreFdKHR(VkDevice device, const VkImportSemaphoreFdInfoKHR* info) {
  Semaphore& semaphore = Importing(device, info);
  if (info->handleType != kSyncFd) {
    return Share(semaphore, Pages::Import(kPayloadSize, VkImportMemoryFdInfoKHR{.fd = info->fd}));
  }
  Require(info->fd == -1 || CloseFd(info->fd), "the fd is not open");
  semaphore.holds_sync_file = true;
  return VK_SUCCESS;
}

VkResult ImportSemaphoreWin32HandleKHR(VkDevice device, const VkImportSemaphoreWin32HandleInfoKHR* info) {
  const VkImportMemoryWin32HandleInfoKHR pages{.handleType = AsMemoryType(info->handleType), .handle = info->handle};
  Semaphore& semaphore = Importing(device, info);
  return Share(semaphore, Pages::Import(kPayloadSize, pages));
}

std::atomic_ref<uint64_t> Counter(VkDevice device, VkSemaphore handle) {
  const auto& semaphore = Get<Semaphore>(device, handle);
  Require(semaphore.timeline, "the semaphore is binary");
  return semaphore.payload();
}

VkResult GetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t* out) {
  *out = Counter(device, semaphore);
  return Get<Device>(device).script->lost ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

VkResult SignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo* info) {
  Require(Counter(device, info->semaphore).exchange(info->value) < info->value, "the value does not grow");
  return VK_SUCCESS;
}

VkResult WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
  Require(info->semaphoreCount == 1, "this driver waits for one semaphore at a time");
  return WaitUntil(device, timeout, [&] { return Counter(device, info->pSemaphores[0]) >= info->pValues[0]; });
}

}  // namespace

// Other processes cannot ask after this one's work, so a signal takes effect at once. That is sooner than any earlier
// work runs here, and so shows a caller that signals without having waited for its work.
void SubmitSemaphores(Device& device, const VkSubmitInfo& batch, Submission& submission) {
  const auto binary = [&](VkSemaphore handle) -> Semaphore& {
    auto& semaphore = Get<Semaphore>(device.As<VkDevice>(), handle);
    Require(!semaphore.timeline && batch.commandBufferCount == 0,
            "this driver submits only binary semaphores, and only in batches without commands");
    submission.work.uses.push_back(handle);
    return semaphore;
  };
  for (VkSemaphore handle : std::span(batch.pWaitSemaphores, batch.waitSemaphoreCount)) {
    Semaphore& semaphore = binary(handle);
    if (std::exchange(semaphore.holds_sync_file, false)) continue;
    Require(semaphore.shared || semaphore.payload() == 1, "nothing has signalled the semaphore");
    submission.waits.push_back(handle);
  }
  for (VkSemaphore handle : std::span(batch.pSignalSemaphores, batch.signalSemaphoreCount)) {
    const Semaphore& semaphore = binary(handle);
    Require(!semaphore.holds_sync_file, "the semaphore holds a sync file");
    Require(semaphore.payload().exchange(1) == 0 || semaphore.shared, "the semaphore is signalled already");
  }
}

bool TakeSignals(Submission& submission) {
  std::erase_if(submission.waits, [](VkSemaphore handle) { return Get<Semaphore>(handle).payload().exchange(0) == 1; });
  return submission.waits.empty();
}

// windows.h makes a macro of this name.
#undef CreateSemaphore

Commands SemaphoreCommands() {
  constexpr const char* kFd = VK_KHR_EXTERNAL_SEMAPHORE_FD_EXTENSION_NAME;
  constexpr const char* kWin32 = VK_KHR_EXTERNAL_SEMAPHORE_WIN32_EXTENSION_NAME;
  constexpr const char* kTimeline = VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME;
  return {
      COMMAND(GetPhysicalDeviceExternalSemaphoreProperties),
      COMMAND_AS(CreateSemaphore, CreateSemaphoreObject),
      COMMAND_AS(DestroySemaphore, DestroyChild<Semaphore, VkSemaphore>),
      COMMAND(GetSemaphoreFdKHR).Needs(kFd),
      COMMAND(ImportSemaphoreFdKHR).Needs(kFd),
      COMMAND(GetSemaphoreWin32HandleKHR).Needs(kWin32),
      COMMAND(ImportSemaphoreWin32HandleKHR).Needs(kWin32),
      COMMAND_AS(GetSemaphoreCounterValueKHR, GetSemaphoreCounterValue).Needs(kTimeline),
      COMMAND_AS(SignalSemaphoreKHR, SignalSemaphore).Needs(kTimeline),
      COMMAND_AS(WaitSemaphoresKHR, WaitSemaphores).Needs(kTimeline),
      COMMAND(GetSemaphoreCounterValue).Since(VK_API_VERSION_1_2),
      COMMAND(SignalSemaphore).Since(VK_API_VERSION_1_2),
      COMMAND(WaitSemaphores).Since(VK_API_VERSION_1_2),
  };
}

}  // namespace test_driver
