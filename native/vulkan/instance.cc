#include "vulkan/instance.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "vulkan/platform.h"
#include "vulkan/structures.h"

namespace vkmem {
namespace {

constexpr uint32_t kVulkan11 = (1U << 22) | (1U << 12);
constexpr uint32_t kVulkan13 = (1U << 22) | (3U << 12);

struct GlobalCommands {
  VKMEM_GLOBAL_COMMANDS(VKMEM_DECLARE_COMMAND)

  explicit GlobalCommands(PFN_vkGetInstanceProcAddr find) {
    const char* missing = nullptr;
#define VKMEM_LOAD(name, required) LoadCommand(name, find(nullptr, #name), #name, required, missing);
    VKMEM_GLOBAL_COMMANDS(VKMEM_LOAD)
#undef VKMEM_LOAD
    if (missing != nullptr) throw Failure(Failure::Source::kLoader, std::string("it lacks ") + missing, 0);
  }
};

thread_local bool in_support_query = false;

VkBool32 LogMessage(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                    const VkDebugUtilsMessengerCallbackDataEXT* data, void* log) {
  const bool is_remark = severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT &&
                         types == VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT;
  if (in_support_query && is_remark) return VK_FALSE;
  const auto text = [](const char* chars) { return chars != nullptr ? chars : ""; };
  static_cast<MessageLog*>(log)->Add(
      {static_cast<uint32_t>(severity), text(data->pMessageIdName), text(data->pMessage)});
  return VK_FALSE;
}

VkDebugUtilsMessengerCreateInfoEXT MessengerInfo(MessageLog* log) {
  auto info = Blank<VkDebugUtilsMessengerCreateInfoEXT>(VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT);
  info.messageSeverity =
      VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
  info.messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
                     VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT;
  info.pfnUserCallback = LogMessage;
  info.pUserData = log;
  return info;
}

}  // namespace

SupportQuery::SupportQuery() { in_support_query = true; }
SupportQuery::~SupportQuery() { in_support_query = false; }

void MessageLog::Add(Message message) {
  const std::lock_guard lock(mutex_);
  messages_.push_back(std::move(message));
}

std::vector<MessageLog::Message> MessageLog::Take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(messages_, {});
}

PFN_vkGetInstanceProcAddr LoadVulkan(const std::string& library) {
  void* module = OpenLibrary(library);
  PFN_vkVoidFunction entry = FindSymbol(module, "vkGetInstanceProcAddr");
  // A driver opened with no loader in between may export only the name that loaders look for.
  if (entry == nullptr) entry = FindSymbol(module, "vk_icdGetInstanceProcAddr");
  if (entry == nullptr) throw Failure(Failure::Source::kLoader, library + " does not export vkGetInstanceProcAddr", 0);
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(entry);
}

std::shared_ptr<Instance> Instance::Create(PFN_vkGetInstanceProcAddr find, const std::vector<const char*>& layers,
                                           std::shared_ptr<MessageLog> log) {
  const GlobalCommands global(find);
  auto instance = std::make_shared<Instance>();
  Check(global.vkEnumerateInstanceVersion(&instance->api_version), "vkEnumerateInstanceVersion");
  instance->api_version = std::clamp(instance->api_version, kVulkan11, kVulkan13);

  const auto offered = Enumerate<VkExtensionProperties>("vkEnumerateInstanceExtensionProperties", [&](auto... out) {
    return global.vkEnumerateInstanceExtensionProperties(nullptr, out...);
  });
  std::vector<const char*> extensions;
  const auto enable = [&](const char* name) {
    const bool found =
        std::ranges::any_of(offered, [&](auto& each) { return std::string_view(name) == each.extensionName; });
    if (found) extensions.push_back(name);
    return found;
  };

  auto application = Blank<VkApplicationInfo>(VK_STRUCTURE_TYPE_APPLICATION_INFO);
  application.pEngineName = "vkmem";
  application.apiVersion = instance->api_version;
  auto info = Blank<VkInstanceCreateInfo>(VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO);
  if (enable("VK_KHR_portability_enumeration")) info.flags = VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR;
  enable("VK_NV_external_memory_capabilities");  // VK_NV_external_memory depends on it.
  // Chained here, it hears what is said while the instance is made and destroyed.
  const auto messenger = MessengerInfo(log.get());
  if (log && enable("VK_EXT_debug_utils")) info.pNext = &messenger;
  info.pApplicationInfo = &application;
  info.enabledLayerCount = static_cast<uint32_t>(layers.size());
  info.ppEnabledLayerNames = layers.data();
  info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
  info.ppEnabledExtensionNames = extensions.data();

  instance->log_ = std::move(log);
  Check(global.vkCreateInstance(&info, nullptr, &instance->handle), "vkCreateInstance");
  instance->owned_ = true;
  // The loader would unload drivers and layers with their last instance, and not all of them clean up after themselves:
  // each load of SwiftShader takes one of the process's 1,024 pthread keys for good.
  KeepLibrariesLoaded({"vk_icdGetInstanceProcAddr", "vkNegotiateLoaderLayerInterfaceVersion"});
  instance->LoadCommands(find);
  if (info.pNext != nullptr) {
    const auto create = Present(instance->vkCreateDebugUtilsMessengerEXT, "vkCreateDebugUtilsMessengerEXT");
    VkDebugUtilsMessengerEXT created = nullptr;
    Check(create(instance->handle, &messenger, nullptr, &created), "vkCreateDebugUtilsMessengerEXT");
    instance->messenger_ = created;
  }
  return instance;
}

std::shared_ptr<Instance> Instance::Adopt(PFN_vkGetInstanceProcAddr find, VkInstance handle) {
  auto instance = std::make_shared<Instance>();
  instance->handle = handle;
  instance->LoadCommands(find);
  return instance;
}

void Instance::LoadCommands(PFN_vkGetInstanceProcAddr find) {
  vkGetInstanceProcAddr = find;
  const char* missing = nullptr;
#define VKMEM_LOAD(name, required) LoadCommand(name, find(handle, #name), #name, required, missing);
  VKMEM_INSTANCE_COMMANDS(VKMEM_LOAD)
  VKMEM_LOAD(vkGetDeviceProcAddr, true)
#undef VKMEM_LOAD
  if (missing != nullptr) throw Failure(Failure::Source::kLoader, std::string("the instance lacks ") + missing, 0);
}

Instance::~Instance() {
  if (messenger_ != nullptr) vkDestroyDebugUtilsMessengerEXT(handle, messenger_, nullptr);
  if (owned_ && vkDestroyInstance != nullptr) vkDestroyInstance(handle, nullptr);
}

}  // namespace vkmem
