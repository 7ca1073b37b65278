// Command buffers, fences and queues. Work runs as late as Vulkan allows: when it is due and someone asks after it.
// So a missing wait always shows, and the driver needs no thread.
#include "queue.h"

#include <span>
#include <thread>

#include "command.h"
#include "semaphores.h"

namespace test_driver {
namespace {

using Clock = std::chrono::steady_clock;
using State = CommandBuffer::State;

struct CommandPool : Object {
  static constexpr const char* kKind = "commandPool";
  bool resets_singly = false;
};

struct Fence : Object {
  static constexpr const char* kKind = "fence";
  bool signaled = false;
};

VkResult CreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo* info, const VkAllocationCallbacks*,
                           VkCommandPool* out) {
  auto& pool = Create<CommandPool>(&Get<Device>(device));
  pool.resets_singly = info->flags & VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT;
  *out = pool.As<VkCommandPool>();
  return VK_SUCCESS;
}

VkResult AllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo* info, VkCommandBuffer* out) {
  auto& pool = Get<CommandPool>(device, info->commandPool);
  for (auto& handle : std::span(out, info->commandBufferCount)) {
    handle = Create<CommandBuffer>(&pool, Lifetime::kParent).As<VkCommandBuffer>();
  }
  return VK_SUCCESS;
}

void FreeCommandBuffers(VkDevice, VkCommandPool, uint32_t count, const VkCommandBuffer* handles) {
  for (VkCommandBuffer handle : std::span(handles, count)) {
    if (handle != VK_NULL_HANDLE) Destroy(Get<CommandBuffer>(handle));
  }
}

void Reset(CommandBuffer& commands) {
  Require(commands.in_flight == 0, "the command buffer is in use by a submission that was not waited for");
  commands.state = State::kInitial;
  commands.work = {};
}

VkResult ResetCommandPool(VkDevice device, VkCommandPool handle, VkCommandPoolResetFlags) {
  const auto& pool = Get<CommandPool>(device, handle);
  for (const auto& [key, object] : Objects()) {
    if (object->parent == &pool) Reset(static_cast<CommandBuffer&>(*object));
  }
  return VK_SUCCESS;
}

VkResult ResetCommandBuffer(VkCommandBuffer handle, VkCommandBufferResetFlags) {
  auto& commands = Get<CommandBuffer>(handle);
  Require(static_cast<CommandPool*>(commands.parent)->resets_singly,
          "the pool does not let its command buffers be reset singly");
  Reset(commands);
  return VK_SUCCESS;
}

VkResult BeginCommandBuffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo*) {
  auto& commands = Get<CommandBuffer>(handle);
  Require(commands.state != State::kRecording, "the command buffer is already recording");
  if (commands.state != State::kInitial) ResetCommandBuffer(handle, 0);
  commands.state = State::kRecording;
  return VK_SUCCESS;
}

VkResult EndCommandBuffer(VkCommandBuffer handle) {
  auto& commands = Get<CommandBuffer>(handle);
  Require(commands.state == State::kRecording, "the command buffer is not recording");
  commands.state = State::kExecutable;
  return VK_SUCCESS;
}

VkResult CreateFence(VkDevice device, const VkFenceCreateInfo* info, const VkAllocationCallbacks*, VkFence* out) {
  auto& fence = Create<Fence>(&Get<Device>(device));
  fence.signaled = info->flags & VK_FENCE_CREATE_SIGNALED_BIT;
  *out = fence.As<VkFence>();
  return VK_SUCCESS;
}

VkResult ResetFences(VkDevice device, uint32_t count, const VkFence* handles) {
  for (VkFence handle : std::span(handles, count)) {
    auto& fence = Get<Fence>(device, handle);
    Require(fence.in_flight == 0, "the fence is in use by a submission that was not waited for");
    fence.signaled = false;
  }
  return VK_SUCCESS;
}

Device& DeviceOf(VkQueue queue) { return static_cast<Device&>(*Get<Queue>(queue).parent); }

VkResult QueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* batches, VkFence fence) {
  Device& device = DeviceOf(queue);
  if (device.script->lost) return VK_ERROR_DEVICE_LOST;
  const std::chrono::milliseconds delay(device.script->profile()["queueDelay"].U64());
  Submission submission{{{}, {queue}}, fence, Clock::now() + delay};
  Work& work = submission.work;
  if (fence != VK_NULL_HANDLE) {
    Require(!Get<Fence>(fence).signaled && Get<Fence>(fence).in_flight == 0, "the fence is signaled or in use");
    work.uses.push_back(fence);
  }
  for (const VkSubmitInfo& batch : std::span(batches, count)) {
    SubmitSemaphores(device, batch, submission);
    for (VkCommandBuffer handle : std::span(batch.pCommandBuffers, batch.commandBufferCount)) {
      const auto& commands = Get<CommandBuffer>(handle);
      Require(commands.state == State::kExecutable && commands.in_flight == 0,
              "the command buffer is not ready to run");
      work.steps.insert(work.steps.end(), commands.work.steps.begin(), commands.work.steps.end());
      work.uses.insert(work.uses.end(), commands.work.uses.begin(), commands.work.uses.end());
      work.uses.push_back(handle);
    }
  }
  Require(std::ranges::all_of(work.uses, Find<Object>), "something that the commands use has been destroyed");
  for (const void* handle : work.uses) Find<Object>(handle)->in_flight++;
  device.pending.push_back(std::move(submission));
  device.script->live["submission"]++;
  return VK_SUCCESS;
}

// A lost device drops its work.
void FinishOldest(Device& device) {
  const Submission submission = std::move(device.pending.front());
  device.pending.pop_front();
  device.script->live["submission"]--;
  for (const void* handle : submission.work.uses) Find<Object>(handle)->in_flight--;
  if (device.script->lost) return;
  if (submission.fence != VK_NULL_HANDLE) Get<Fence>(submission.fence).signaled = true;
  for (const auto& step : submission.work.steps) step();
}

VkResult WaitForFences(VkDevice device, uint32_t count, const VkFence* handles, VkBool32 all, uint64_t timeout) {
  const std::span fences(handles, count);
  const auto signaled = [&](VkFence fence) { return Get<Fence>(device, fence).signaled; };
  return WaitUntil(device, timeout,
                   [&] { return all ? std::ranges::all_of(fences, signaled) : std::ranges::any_of(fences, signaled); });
}

VkResult GetFenceStatus(VkDevice device, VkFence fence) {
  const VkResult result = WaitForFences(device, 1, &fence, VK_TRUE, 0);
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

VkResult DeviceWaitIdle(VkDevice device) {
  return WaitUntil(device, UINT64_MAX, [&] { return Get<Device>(device).pending.empty(); });
}

VkResult QueueWaitIdle(VkQueue queue) { return DeviceWaitIdle(DeviceOf(queue).As<VkDevice>()); }

}  // namespace

// Objects are looked up afresh after each sleep, because another thread may have destroyed them meanwhile.
VkResult WaitUntil(VkDevice handle, uint64_t timeout, const std::function<bool()>& done) {
  for (const Clock::time_point start = Clock::now();;) {
    auto& device = Get<Device>(handle);
    if (device.script->lost) return VK_ERROR_DEVICE_LOST;
    const auto can_run = [](Submission& oldest) { return oldest.due <= Clock::now() && TakeSignals(oldest); };
    while (!done() && !device.pending.empty() && can_run(device.pending.front())) FinishOldest(device);
    if (done()) return VK_SUCCESS;
    if (static_cast<uint64_t>(std::chrono::nanoseconds(Clock::now() - start).count()) >= timeout) return VK_TIMEOUT;
    DriverLock().unlock();
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    DriverLock().lock();
  }
}

// A caller has nothing to fall back on when waiting for idleness fails, so the work is over all the same.
void AfterFailure(VkDevice device) { DeviceWaitIdle(device); }
void AfterFailure(VkQueue queue) { QueueWaitIdle(queue); }

void AfterFailure(VkCommandBuffer commands) { Get<CommandBuffer>(commands).state = State::kInvalid; }

void DropLostWork(const Script& script) {
  for (const auto& [handle, object] : Objects()) {
    auto* device = object->script == &script ? dynamic_cast<Device*>(object.get()) : nullptr;
    while (device != nullptr && !device->pending.empty()) FinishOldest(*device);
  }
}

Commands QueueCommands() {
  return {
      COMMAND(CreateCommandPool),  COMMAND_AS(DestroyCommandPool, DestroyChild<CommandPool, VkCommandPool>),
      COMMAND(ResetCommandPool),   COMMAND(AllocateCommandBuffers),
      COMMAND(FreeCommandBuffers), COMMAND(ResetCommandBuffer),
      COMMAND(BeginCommandBuffer), COMMAND(EndCommandBuffer),
      COMMAND(CreateFence),        COMMAND_AS(DestroyFence, DestroyChild<Fence, VkFence>),
      COMMAND(ResetFences),        COMMAND(GetFenceStatus),
      COMMAND(WaitForFences),      COMMAND(QueueSubmit),
      COMMAND(QueueWaitIdle),      COMMAND(DeviceWaitIdle),
  };
}

}  // namespace test_driver
