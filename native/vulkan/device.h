#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "vulkan/instance.h"

namespace vkmem {

struct SameMapping;

class Device {
 public:
  // Makes a device with one queue, and destroys it in the end.
  static std::shared_ptr<Device> Create(std::shared_ptr<Instance> instance, const std::vector<VkPhysicalDevice>& group,
                                        uint32_t queue_family, const std::vector<const char*>& extensions,
                                        const std::vector<std::string>& features);
  // Wraps another owner's device. `queue` may be null.
  static std::shared_ptr<Device> Adopt(std::shared_ptr<Instance> instance, VkDevice handle, VkQueue queue,
                                       uint32_t queue_family);

  Device(std::shared_ptr<Instance> instance, uint32_t queue_family)
      : queue_family(queue_family), instance_(std::move(instance)) {}
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  // Once vkmem has let go of an adopted device, its owner may destroy it at any time.
  void LetGo() { usable_ = owned_; }
  [[nodiscard]] bool owned() const { return owned_; }
  [[nodiscard]] bool usable() const { return usable_; }

  VkDevice handle = nullptr;
  VkQueue queue = nullptr;
  uint32_t queue_family;
  // By address. See Memory::FreeWithSameMapping.
  std::map<const void*, std::weak_ptr<SameMapping>> same_mappings;
  VKMEM_DEVICE_COMMANDS(VKMEM_DECLARE_COMMAND)

 private:
  void LoadCommands();

  std::shared_ptr<Instance> instance_;
  bool owned_ = false;
  bool usable_ = true;
};

}  // namespace vkmem
