// Recording copies, submitting them and waiting for them.
#include "vulkan/calls.h"
#include "vulkan/image_info.h"

namespace vkmem {
namespace {

constexpr VkAccessFlags kAnyAccess = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;

uint32_t CreateLane(State& state, Device& device) { return state.All<Lane>().Add(std::make_shared<Lane>(device)); }
void Begin(State& /*state*/, Lane& lane) { lane.Begin(); }
void Abandon(State& /*state*/, const Lane& lane) { lane.device().vkEndCommandBuffer(lane.commands()); }
VkResult Settle(State& /*state*/, Lane& lane) { return lane.Settle(); }

// Orders all work on the resource before this point against all after it. It also changes an image's layout if the two
// differ, and the owner if the two queue families differ. A submission holds one copy, so a finer barrier gains
// nothing.
void Barrier(State& /*state*/, const Lane& lane, const Resource& resource, uint32_t from_family, uint32_t to_family,
             VkImageLayout from_layout, VkImageLayout to_layout, VkImageAspectFlags aspects) {
  const VkBufferMemoryBarrier buffer{VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
                                     nullptr,
                                     kAnyAccess,
                                     kAnyAccess,
                                     from_family,
                                     to_family,
                                     resource.buffer(),
                                     0,
                                     VK_WHOLE_SIZE};
  const VkImageSubresourceRange whole{aspects, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS};
  const VkImageMemoryBarrier image{VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                   nullptr,
                                   kAnyAccess,
                                   kAnyAccess,
                                   from_layout,
                                   to_layout,
                                   from_family,
                                   to_family,
                                   resource.image(),
                                   whole};
  // Other resources may alias the same bytes.
  const VkMemoryBarrier memory{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, kAnyAccess, kAnyAccess};
  const uint32_t buffers = resource.buffer() != nullptr ? 1 : 0;
  lane.device().vkCmdPipelineBarrier(lane.commands(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                                     VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1, &memory, buffers, &buffer, 1 - buffers,
                                     &image);
}

void CopyBuffer(State& /*state*/, const Lane& lane, const Resource& from, const Resource& to, uint64_t from_offset,
                uint64_t to_offset, uint64_t size) {
  const VkBufferCopy region{from_offset, to_offset, size};
  lane.device().vkCmdCopyBuffer(lane.commands(), from.buffer(), to.buffer(), 1, &region);
}

// Copies between a box of an image and the start of a buffer, whichever way round they are given.
void CopyImage(State& /*state*/, const Lane& lane, const Resource& from, const Resource& to, VkImageLayout layout,
               Napi::Object box) {
  const auto coordinate = [&](const char* key) { return static_cast<int32_t>(Member(box, key)); };
  VkBufferImageCopy region{};
  region.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, Member(box, "mipLevel"), Member(box, "arrayLayer"), 1};
  region.imageOffset = {coordinate("x"), coordinate("y"), coordinate("z")};
  region.imageExtent = {Member(box, "width"), Member(box, "height"), Member(box, "depth")};
  if (to.image() != nullptr) {
    lane.device().vkCmdCopyBufferToImage(lane.commands(), from.buffer(), to.image(), layout, 1, &region);
  } else {
    lane.device().vkCmdCopyImageToBuffer(lane.commands(), from.image(), layout, to.buffer(), 1, &region);
  }
}

void Submit(State& /*state*/, Lane& lane, uint32_t device_mask) {
  // A fence alone does not make the queue's writes visible to the host.
  const VkMemoryBarrier to_host{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                VK_ACCESS_HOST_READ_BIT | VK_ACCESS_HOST_WRITE_BIT};
  lane.device().vkCmdPipelineBarrier(lane.commands(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0,
                                     1, &to_host, 0, nullptr, 0, nullptr);
  lane.Submit(device_mask);
}

class Waiter : public Napi::AsyncWorker {
 public:
  Waiter(Napi::Env env, std::shared_ptr<Lane> lane)
      : AsyncWorker(env, "vkmem.transfer"), lane_(std::move(lane)), done_(env) {}

  [[nodiscard]] Napi::Promise promise() const { return done_.Promise(); }

 private:
  void Execute() override { result_ = lane_->WaitElsewhere(); }
  void OnOK() override { done_.Resolve(ToJs(Env(), result_)); }

  std::shared_ptr<Lane> lane_;
  Napi::Promise::Deferred done_;
  VkResult result_ = VK_SUCCESS;
};

Napi::Promise Wait(State& state, const std::shared_ptr<Lane>& lane) {
  auto* waiter = new Waiter(state.env, lane);  // It deletes itself.
  waiter->Queue();
  return waiter->promise();
}

}  // namespace

void ExportTransferCalls(State& state, Napi::Object exports) {
  Export<CreateLane>(state, exports, "createLane");
  Export<Begin>(state, exports, "begin");
  Export<Barrier>(state, exports, "barrier");
  Export<CopyBuffer>(state, exports, "copyBuffer");
  Export<CopyImage>(state, exports, "copyImage");
  Export<Submit>(state, exports, "submit");
  Export<Abandon>(state, exports, "abandon");
  Export<Wait>(state, exports, "wait");
  Export<Settle>(state, exports, "settle");
}

}  // namespace vkmem
