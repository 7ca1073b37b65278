#include "vulkan/features.h"

#include <algorithm>

#include "vulkan/structures.h"

namespace vkmem {

template <typename Visit>
void FeatureChain::ForEach(Visit visit) {
  visit("bufferDeviceAddress", address_, address_.bufferDeviceAddress);
  visit("bufferDeviceAddressAllocationAlignment", alignment_, alignment_.bufferDeviceAddressAllocationAlignment);
  visit("bufferDeviceAddressCaptureReplay", address_, address_.bufferDeviceAddressCaptureReplay);
  visit("bufferDeviceAddressMultiDevice", address_, address_.bufferDeviceAddressMultiDevice);
  visit("deviceCoherentMemory", coherent_, coherent_.deviceCoherentMemory);
  visit("memoryPriority", priority_, priority_.memoryPriority);
  visit("protectedMemory", protected_, protected_.protectedMemory);
  visit("screenBufferImport", screen_, screen_.screenBufferImport);
  visit("sparseBinding", core_, core_.features.sparseBinding);
  visit("tileMemoryHeap", tile_, tile_.tileMemoryHeap);
  visit("timelineSemaphore", timeline_, timeline_.timelineSemaphore);
  visit("zeroInitializeDeviceMemory", zero_, zero_.zeroInitializeDeviceMemory);
}

FeatureChain::FeatureChain(const std::vector<std::string>& names)
    : core_(Blank<decltype(core_)>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2)),
      address_(Blank<decltype(address_)>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES)),
      coherent_(Blank<decltype(coherent_)>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COHERENT_MEMORY_FEATURES_AMD)),
      priority_(Blank<decltype(priority_)>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT)),
      protected_(Blank<decltype(protected_)>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES)),
      screen_(Blank<decltype(screen_)>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_SCREEN_BUFFER_FEATURES_QNX)),
      timeline_(Blank<decltype(timeline_)>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES)),
      alignment_(Blank<decltype(alignment_)>(
          VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_ALLOCATION_ALIGNMENT_FEATURES_VALVE)),
      tile_(Blank<decltype(tile_)>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TILE_MEMORY_HEAP_FEATURES_QCOM)),
      zero_(Blank<decltype(zero_)>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ZERO_INITIALIZE_DEVICE_MEMORY_FEATURES_EXT)) {
  ForEach([&](const char* name, auto& structure, VkBool32& feature) {
    if (std::ranges::find(names, name) == names.end()) return;
    feature = VK_TRUE;
    if (FindInChain<VkBaseOutStructure>(&core_, structure.sType) == nullptr) Chain(core_, structure);
  });
}

std::vector<std::string> FeatureChain::Names() {
  std::vector<std::string> names;
  ForEach([&](const char* name, auto& /*structure*/, VkBool32 feature) {
    if (feature != VK_FALSE) names.emplace_back(name);
  });
  return names;
}

}  // namespace vkmem
