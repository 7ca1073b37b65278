#include "vulkan/device.h"

#include "vulkan/features.h"
#include "vulkan/structures.h"

namespace vkmem {

std::shared_ptr<Device> Device::Create(std::shared_ptr<Instance> instance, const std::vector<VkPhysicalDevice>& group,
                                       uint32_t queue_family, const std::vector<const char*>& extensions,
                                       const std::vector<std::string>& features) {
  const float priority = 1.0F;
  auto queue = Blank<VkDeviceQueueCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO);
  queue.queueFamilyIndex = queue_family;
  queue.queueCount = 1;
  queue.pQueuePriorities = &priority;

  FeatureChain chain(features);
  auto info = Blank<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO);
  info.pNext = &chain.head();
  info.queueCreateInfoCount = 1;
  info.pQueueCreateInfos = &queue;
  info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
  info.ppEnabledExtensionNames = extensions.data();

  auto members = Blank<VkDeviceGroupDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO);
  members.physicalDeviceCount = static_cast<uint32_t>(group.size());
  members.pPhysicalDevices = group.data();
  if (group.size() > 1) Chain(info, members);

  auto device = std::make_shared<Device>(std::move(instance), queue_family);
  Check(device->instance_->vkCreateDevice(group.at(0), &info, nullptr, &device->handle), "vkCreateDevice");
  device->owned_ = true;
  device->LoadCommands();
  device->vkGetDeviceQueue(device->handle, queue_family, 0, &device->queue);
  return device;
}

std::shared_ptr<Device> Device::Adopt(std::shared_ptr<Instance> instance, VkDevice handle, VkQueue queue,
                                      uint32_t queue_family) {
  auto device = std::make_shared<Device>(std::move(instance), queue_family);
  device->handle = handle;
  device->queue = queue;
  device->LoadCommands();
  return device;
}

void Device::LoadCommands() {
  const char* missing = nullptr;
#define VKMEM_LOAD(name, required) \
  LoadCommand(name, instance_->vkGetDeviceProcAddr(handle, #name), #name, required, missing);
  VKMEM_DEVICE_COMMANDS(VKMEM_LOAD)
#undef VKMEM_LOAD
  // Vulkan 1.2 took these over from an extension, and a device that was made for 1.1 has them under its names only.
  const auto prefer = [&](auto& command, const char* name) {
    if (const auto found = instance_->vkGetDeviceProcAddr(handle, name))
      LoadCommand(command, found, name, false, missing);
  };
  prefer(vkGetSemaphoreCounterValue, "vkGetSemaphoreCounterValueKHR");
  prefer(vkSignalSemaphore, "vkSignalSemaphoreKHR");
  prefer(vkWaitSemaphores, "vkWaitSemaphoresKHR");
  if (missing != nullptr) throw Failure(Failure::Source::kLoader, std::string("the device lacks ") + missing, 0);
}

Device::~Device() {
  if (owned_ && vkDestroyDevice != nullptr) vkDestroyDevice(handle, nullptr);
}

}  // namespace vkmem
