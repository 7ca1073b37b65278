#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <set>
#include <string>
#include <vector>

#include "object.h"

namespace test_driver {

struct PhysicalDevice : Object {
  static constexpr const char* kKind = "physicalDevice";
  static constexpr bool kDispatchable = true;

  Setting profile() const { return script->profile()["devices"].At(index); }

  uint32_t index = 0;
};

struct Instance : Object {
  static constexpr const char* kKind = "instance";
  static constexpr bool kDispatchable = true;

  uint32_t api_version = VK_API_VERSION_1_0;
  std::vector<PhysicalDevice*> physical_devices;
};

// Commands, and the handles of all that they touch.
struct Work {
  std::vector<std::function<void()>> steps;
  std::vector<const void*> uses;
};

struct Submission {
  Work work;
  VkFence fence;
  std::chrono::steady_clock::time_point due;
  std::vector<VkSemaphore> waits;
};

struct Queue : Object {
  static constexpr const char* kKind = "queue";
  static constexpr bool kDispatchable = true;
};

struct Device : Object {
  static constexpr const char* kKind = "device";
  static constexpr bool kDispatchable = true;

  Setting profile() const { return members.front()->profile(); }

  std::vector<PhysicalDevice*> members;
  uint32_t api_version = VK_API_VERSION_1_0;
  std::set<std::string> extensions;
  std::set<std::string> features;
  std::map<uint32_t, Queue*> queues;  // By family. They share one timeline.
  std::deque<Submission> pending;
  uint32_t allocation_count = 0;
};

// Calls `visit` with the name of each feature in a chain that a profile can script.
void ForEachFeature(const void* chain, const std::function<void(const char*, VkBool32&)>& visit);

std::set<std::string> Names(const Setting& list);
VkResult EnumerateExtensions(const Setting& list, uint32_t* count, VkExtensionProperties* out);

// What the profile says of one handle type for a "buffer" or an "image".
VkExternalMemoryProperties ExternalSupport(const Setting& profile, const char* kind, uint32_t handle_type);

}  // namespace test_driver
