// Opening and closing instances and devices.
#include "vulkan/calls.h"

namespace vkmem {
namespace {

// JavaScript holds the log itself, to read what was said while an instance failed to open or was destroyed.
using Log = Napi::External<std::shared_ptr<MessageLog>>;

std::vector<const char*> Pointers(const std::vector<std::string>& strings) {
  std::vector<const char*> pointers;
  pointers.reserve(strings.size());
  for (const auto& each : strings) pointers.push_back(each.c_str());
  return pointers;
}

Log CreateLog(State& state) {
  return Log::New(state.env, new std::shared_ptr(std::make_shared<MessageLog>()),
                  [](Napi::Env /*env*/, std::shared_ptr<MessageLog>* log) { delete log; });
}

std::vector<Napi::Object> TakeMessages(State& state, Log log) {
  std::vector<Napi::Object> messages;
  for (const auto& [severity, id, text] : (*log.Data())->Take()) {
    messages.push_back(Record(state.env)("severity", severity)("id", id)("text", text).object);
  }
  return messages;
}

PFN_vkGetInstanceProcAddr Load(State& /*state*/, const std::string& library) { return LoadVulkan(library); }

uint32_t CreateInstance(State& state, PFN_vkGetInstanceProcAddr find, const std::vector<std::string>& layers, Log log) {
  return state.All<Instance>().Add(Instance::Create(find, Pointers(layers), log.IsExternal() ? *log.Data() : nullptr));
}

uint32_t AdoptInstance(State& state, PFN_vkGetInstanceProcAddr find, VkInstance handle) {
  return state.All<Instance>().Add(Instance::Adopt(find, handle));
}

Napi::Object DescribeInstance(State& state, const Instance& instance) {
  return Record(state.env)("handle", instance.handle)("apiVersion", instance.api_version).object;
}

uint32_t CreateDevice(State& state, const std::shared_ptr<Instance>& instance,
                      const std::vector<VkPhysicalDevice>& group, uint32_t queue_family,
                      const std::vector<std::string>& extensions, const std::vector<std::string>& features) {
  return state.All<Device>().Add(Device::Create(instance, group, queue_family, Pointers(extensions), features));
}

uint32_t AdoptDevice(State& state, const std::shared_ptr<Instance>& instance, VkDevice handle, VkQueue queue,
                     uint32_t queue_family) {
  state.EndBeforeEarlierHooks();
  return state.All<Device>().Add(Device::Adopt(instance, handle, queue, queue_family));
}

Napi::Object DescribeDevice(State& state, const Device& device) {
  return Record(state.env)("device", device.handle)("queue", device.queue).object;
}

void CloseDevice(State& state, uint32_t id) { state.CloseDevice(id); }

}  // namespace

void ExportInstanceCalls(State& state, Napi::Object exports) {
  Export<CreateLog>(state, exports, "createLog");
  Export<TakeMessages>(state, exports, "takeMessages");
  Export<Load>(state, exports, "load");
  Export<CreateInstance>(state, exports, "createInstance");
  Export<AdoptInstance>(state, exports, "adoptInstance");
  Export<DescribeInstance>(state, exports, "describeInstance");
  Export<Drop<Instance>>(state, exports, "releaseInstance");
  Export<CreateDevice>(state, exports, "createDevice");
  Export<AdoptDevice>(state, exports, "adoptDevice");
  Export<DescribeDevice>(state, exports, "describeDevice");
  Export<CloseDevice>(state, exports, "closeDevice");
}

}  // namespace vkmem
