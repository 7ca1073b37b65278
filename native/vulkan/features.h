#pragma once

#include <string>
#include <vector>

#include "generated/vulkan.h"

namespace vkmem {

// A VkPhysicalDeviceFeatures2 chain with the named features set, and only their structures linked.
class FeatureChain {
 public:
  explicit FeatureChain(const std::vector<std::string>& names);
  FeatureChain(const FeatureChain&) = delete;
  FeatureChain& operator=(const FeatureChain&) = delete;

  VkPhysicalDeviceFeatures2& head() { return core_; }
  // The features that are set now: after a query, those that the device has.
  std::vector<std::string> Names();

 private:
  template <typename Visit>
  void ForEach(Visit visit);

  VkPhysicalDeviceFeatures2 core_;
  VkPhysicalDeviceBufferDeviceAddressFeatures address_;
  VkPhysicalDeviceCoherentMemoryFeaturesAMD coherent_;
  VkPhysicalDeviceMemoryPriorityFeaturesEXT priority_;
  VkPhysicalDeviceProtectedMemoryFeatures protected_;
  VkPhysicalDeviceExternalMemoryScreenBufferFeaturesQNX screen_;
  VkPhysicalDeviceTimelineSemaphoreFeatures timeline_;
  VkPhysicalDeviceBufferDeviceAddressAllocationAlignmentFeaturesVALVE alignment_;
  VkPhysicalDeviceTileMemoryHeapFeaturesQCOM tile_;
  VkPhysicalDeviceZeroInitializeDeviceMemoryFeaturesEXT zero_;
};

}  // namespace vkmem
