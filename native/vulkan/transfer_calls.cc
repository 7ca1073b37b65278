// Recording copies, submitting them and waiting for them.
#include "vulkan/calls.h"
#include "vulkan/image_info.h"

namespace vkmem {
namespace {

constexpr VkAccessFlags kAnyAccess = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;

uint32_t CreateCommandSlot(State& state, Device& device) {
  return state.All<CommandSlot>().Add(std::make_shared<CommandSlot>(device));
}
void Begin(State& /*state*/, CommandSlot& slot) { slot.Begin(); }
void Abandon(State& /*state*/, const CommandSlot& slot) { slot.device().vkEndCommandBuffer(slot.commands()); }
VkResult WaitBlocking(State& /*state*/, CommandSlot& slot) { return slot.WaitBlocking(); }

// Orders all work on the resource before this point against all after it. It also changes an image's layout if the two
// differ, and the owner if the two queue families differ. A submission holds one copy, so a finer barrier gains
// nothing.
void Barrier(State& /*state*/, const CommandSlot& slot, const Resource& resource, uint32_t from_family,
             uint32_t to_family, VkImageLayout from_layout, VkImageLayout to_layout, VkImageAspectFlags aspects) {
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
  slot.device().vkCmdPipelineBarrier(slot.commands(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                                     VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1, &memory, buffers, &buffer, 1 - buffers,
                                     &image);
}

void CopyBuffer(State& /*state*/, const CommandSlot& slot, const Resource& from, const Resource& to,
                uint64_t from_offset, uint64_t to_offset, uint64_t size) {
  const VkBufferCopy region{from_offset, to_offset, size};
  slot.device().vkCmdCopyBuffer(slot.commands(), from.buffer(), to.buffer(), 1, &region);
}

// Copies rows that are evenly spaced in both buffers.
void CopyBufferRows(State& /*state*/, const CommandSlot& slot, const Resource& from, const Resource& to,
                    uint64_t from_offset, uint64_t from_pitch, uint64_t to_offset, uint64_t to_pitch, uint64_t row_size,
                    uint32_t rows) {
  const bool tight = from_pitch == row_size && to_pitch == row_size;
  std::vector<VkBufferCopy> regions(tight ? 1 : rows);
  for (size_t i = 0; i < regions.size(); ++i) {
    regions[i] = {from_offset + i * from_pitch, to_offset + i * to_pitch, tight ? row_size * rows : row_size};
  }
  slot.device().vkCmdCopyBuffer(slot.commands(), from.buffer(), to.buffer(), static_cast<uint32_t>(regions.size()),
                                regions.data());
}

// From the ImageBox of lib/driver/native.ts.
struct ImageBox {
  explicit ImageBox(Napi::Object box)
      : subresource{Member(box, "aspect"), Member(box, "mipLevel"), Member(box, "arrayLayer"), 1},
        offset{static_cast<int32_t>(Member(box, "x")), static_cast<int32_t>(Member(box, "y")),
               static_cast<int32_t>(Member(box, "z"))},
        extent{Member(box, "width"), Member(box, "height"), Member(box, "depth")} {}

  VkImageSubresourceLayers subresource;
  VkOffset3D offset;
  VkExtent3D extent;
};

// Images are in this layout whenever they are copied.
constexpr auto kGeneral = static_cast<VkImageLayout>(1);

// Copies between a box of an image and rows of a buffer, whichever way round they are given.
void CopyBufferImage(State& /*state*/, const CommandSlot& slot, const Resource& from, const Resource& to,
                     Napi::Object box, uint64_t buffer_offset, uint32_t row_length) {
  const ImageBox texels(box);
  const VkBufferImageCopy region{buffer_offset, row_length, 0, texels.subresource, texels.offset, texels.extent};
  if (to.image() != nullptr) {
    slot.device().vkCmdCopyBufferToImage(slot.commands(), from.buffer(), to.image(), kGeneral, 1, &region);
  } else {
    slot.device().vkCmdCopyImageToBuffer(slot.commands(), from.image(), kGeneral, to.buffer(), 1, &region);
  }
}

void CopyImage(State& /*state*/, const CommandSlot& slot, const Resource& from, const Resource& to,
               Napi::Object from_box, Napi::Object to_box) {
  const ImageBox source(from_box);
  const ImageBox target(to_box);
  const VkImageCopy region{source.subresource, source.offset, target.subresource, target.offset, source.extent};
  slot.device().vkCmdCopyImage(slot.commands(), from.image(), kGeneral, to.image(), kGeneral, 1, &region);
}

void Submit(State& /*state*/, CommandSlot& slot, uint32_t device_mask) {
  // A fence alone does not make the queue's writes visible to the host.
  const VkMemoryBarrier to_host{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                VK_ACCESS_HOST_READ_BIT | VK_ACCESS_HOST_WRITE_BIT};
  slot.device().vkCmdPipelineBarrier(slot.commands(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0,
                                     1, &to_host, 0, nullptr, 0, nullptr);
  slot.Submit(device_mask);
}

class Waiter : public Napi::AsyncWorker {
 public:
  Waiter(Napi::Env env, std::shared_ptr<CommandSlot> slot)
      : AsyncWorker(env, "vkmem.transfer"), slot_(std::move(slot)), done_(env) {}

  [[nodiscard]] Napi::Promise promise() const { return done_.Promise(); }

 private:
  void Execute() override { result_ = slot_->WaitOnOtherThread(); }
  void OnOK() override { done_.Resolve(ToJs(Env(), result_)); }

  std::shared_ptr<CommandSlot> slot_;
  Napi::Promise::Deferred done_;
  VkResult result_ = VK_SUCCESS;
};

Napi::Promise Wait(State& state, const std::shared_ptr<CommandSlot>& slot) {
  auto* waiter = new Waiter(state.env, slot);  // It deletes itself.
  waiter->Queue();
  return waiter->promise();
}

}  // namespace

void ExportTransferCalls(State& state, Napi::Object exports) {
  Export<CreateCommandSlot>(state, exports, "createCommandSlot");
  Export<Begin>(state, exports, "begin");
  Export<Barrier>(state, exports, "barrier");
  Export<CopyBuffer>(state, exports, "copyBuffer");
  Export<CopyBufferRows>(state, exports, "copyBufferRows");
  Export<CopyBufferImage>(state, exports, "copyBufferImage");
  Export<CopyImage>(state, exports, "copyImage");
  Export<Submit>(state, exports, "submit");
  Export<Abandon>(state, exports, "abandon");
  Export<Wait>(state, exports, "wait");
  Export<WaitBlocking>(state, exports, "waitBlocking");
}

}  // namespace vkmem
