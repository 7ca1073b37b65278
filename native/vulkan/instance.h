#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "generated/vulkan.h"

#define VKMEM_DECLARE_COMMAND(name, required) PFN_##name name = nullptr;

namespace vkmem {

// What layers and drivers said. They speak in mid-call and from any thread, so JavaScript collects it afterwards.
class MessageLog {
 public:
  struct Message {
    uint32_t severity;
    std::string id;
    std::string text;
  };

  void Add(Message message);
  std::vector<Message> Take();

 private:
  std::mutex mutex_;
  std::vector<Message> messages_;
};

// While one lives, the driver's warnings on this thread are not logged. RADV, hasvk and Honeykrisp send one whenever
// they answer that an image is not supported (vk_errorf in radv_formats.c), and to vkmem that is just an answer.
class SupportQuery {
 public:
  SupportQuery();
  SupportQuery(const SupportQuery&) = delete;
  SupportQuery& operator=(const SupportQuery&) = delete;
  ~SupportQuery();
};

PFN_vkGetInstanceProcAddr LoadVulkan(const std::string& library);

class Instance {
 public:
  // Makes an instance, and destroys it in the end. `log` may be null.
  static std::shared_ptr<Instance> Create(PFN_vkGetInstanceProcAddr find, const std::vector<const char*>& layers,
                                          std::shared_ptr<MessageLog> log);
  // Wraps another owner's instance.
  static std::shared_ptr<Instance> Adopt(PFN_vkGetInstanceProcAddr find, VkInstance handle);

  Instance() = default;
  Instance(const Instance&) = delete;
  Instance& operator=(const Instance&) = delete;
  ~Instance();

  VkInstance handle = nullptr;
  uint32_t api_version = 0;
  PFN_vkGetInstanceProcAddr vkGetInstanceProcAddr = nullptr;
  PFN_vkGetDeviceProcAddr vkGetDeviceProcAddr = nullptr;
  VKMEM_INSTANCE_COMMANDS(VKMEM_DECLARE_COMMAND)

 private:
  void LoadCommands(PFN_vkGetInstanceProcAddr find);

  bool owned_ = false;
  std::shared_ptr<MessageLog> log_;
  VkDebugUtilsMessengerEXT messenger_ = nullptr;
};

// Stores a command that was looked up, and notes the first required one that is missing.
template <typename Command>
void LoadCommand(Command& command, PFN_vkVoidFunction found, const char* name, bool required, const char*& missing) {
  command = reinterpret_cast<Command>(found);
  if (required && found == nullptr && missing == nullptr) missing = name;
}

}  // namespace vkmem
