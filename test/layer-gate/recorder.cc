// A Vulkan layer that sits above the Khronos layer and appends its errors to $VKMEM_TEST_LAYER_LOG.
// The Khronos layer's own log file cannot serve many processes: each instance truncates it, leaks its fd, and
// announces it on standard output.

#include <fcntl.h>
#include <unistd.h>
#include <vulkan/vk_layer.h>

#include <cstdlib>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace {

std::string Variable(const char* name) {
  const char* value = std::getenv(name);
  return value ? value : "";
}

struct Instance {
  std::string log = Variable("VKMEM_TEST_LAYER_LOG");
  std::string test_file = Variable("VKMEM_TEST_FILE");
  PFN_vkGetInstanceProcAddr next = nullptr;
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;

  // One appending write keeps the records of different processes apart, and no fd stays open for a test to count.
  bool Record(std::string_view id, std::string_view message) const {
    const std::string record = test_file + '\n' + std::string(id) + '\n' + std::string(message) + '\0';
    const int fd = open(log.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
    if (fd < 0) return false;
    const bool written = write(fd, record.data(), record.size()) == static_cast<ssize_t>(record.size());
    close(fd);
    return written;
  }
};

// Instances may be destroyed after static destructors have run, so these have none.
std::mutex mutex;
union Registry {
  Registry() : instances() {}
  ~Registry() {}
  std::map<VkInstance, std::unique_ptr<Instance>> instances;
} registry;

template <typename Function>
Function Next(const Instance& state, VkInstance instance, const char* name) {
  return reinterpret_cast<Function>(state.next(instance, name));
}

VKAPI_ATTR VkBool32 VKAPI_CALL OnError(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                                       const VkDebugUtilsMessengerCallbackDataEXT* data, void* state) {
  const char* id = data->pMessageIdName ? data->pMessageIdName : "an unnamed error";
  // An error that cannot be recorded must not pass unseen.
  if (!static_cast<Instance*>(state)->Record(id, data->pMessage)) std::abort();
  return VK_FALSE;
}

VkLayerInstanceCreateInfo* FindLink(const VkInstanceCreateInfo& info) {
  auto* link = static_cast<const VkLayerInstanceCreateInfo*>(info.pNext);
  while (link->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO || link->function != VK_LAYER_LINK_INFO) {
    link = static_cast<const VkLayerInstanceCreateInfo*>(link->pNext);
  }
  // The loader's protocol has each layer advance the link in place.
  return const_cast<VkLayerInstanceCreateInfo*>(link);
}

VKAPI_ATTR VkResult VKAPI_CALL CreateInstance(const VkInstanceCreateInfo* given, const VkAllocationCallbacks* allocator,
                                              VkInstance* instance) {
  auto state = std::make_unique<Instance>();
  VkLayerInstanceCreateInfo* link = FindLink(*given);
  state->next = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
  link->u.pLayerInfo = link->u.pLayerInfo->pNext;

  VkDebugUtilsMessengerCreateInfoEXT listener{VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT};
  listener.messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
  listener.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
  listener.pfnUserCallback = OnError;
  listener.pUserData = state.get();

  // The chained copy listens while the instance is created and destroyed, and the messenger in between.
  VkDebugUtilsMessengerCreateInfoEXT chained = listener;
  chained.pNext = given->pNext;
  std::vector extensions(given->ppEnabledExtensionNames, given->ppEnabledExtensionNames + given->enabledExtensionCount);
  extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
  VkInstanceCreateInfo info = *given;
  info.pNext = &chained;
  info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
  info.ppEnabledExtensionNames = extensions.data();

  const VkResult result = Next<PFN_vkCreateInstance>(*state, nullptr, "vkCreateInstance")(&info, allocator, instance);
  if (result != VK_SUCCESS) return result;
  auto listen = Next<PFN_vkCreateDebugUtilsMessengerEXT>(*state, *instance, "vkCreateDebugUtilsMessengerEXT");
  if (listen(*instance, &listener, nullptr, &state->messenger) != VK_SUCCESS) std::abort();
  state->Record("", "");

  const std::lock_guard lock(mutex);
  registry.instances[*instance] = std::move(state);
  return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL DestroyInstance(VkInstance instance, const VkAllocationCallbacks* allocator) {
  std::unique_lock lock(mutex);
  const auto state = std::move(registry.instances.extract(instance).mapped());
  lock.unlock();
  auto stop = Next<PFN_vkDestroyDebugUtilsMessengerEXT>(*state, instance, "vkDestroyDebugUtilsMessengerEXT");
  stop(instance, state->messenger, nullptr);
  Next<PFN_vkDestroyInstance>(*state, instance, "vkDestroyInstance")(instance, allocator);
}

}  // namespace

// Having no vkGetDeviceProcAddr keeps this layer out of the device's call chain.
extern "C" [[gnu::visibility("default")]] VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL
RecorderGetInstanceProcAddr(VkInstance instance, const char* name) {
  const std::string_view wanted = name;
  if (wanted == "vkGetInstanceProcAddr") return reinterpret_cast<PFN_vkVoidFunction>(RecorderGetInstanceProcAddr);
  if (wanted == "vkCreateInstance") return reinterpret_cast<PFN_vkVoidFunction>(CreateInstance);
  if (wanted == "vkDestroyInstance") return reinterpret_cast<PFN_vkVoidFunction>(DestroyInstance);

  std::unique_lock lock(mutex);
  const auto found = registry.instances.find(instance);
  if (found == registry.instances.end()) return nullptr;
  const PFN_vkGetInstanceProcAddr next = found->second->next;
  lock.unlock();
  return next(instance, name);
}
