// How the formats divide into aspects and texel blocks. It is written out here, not taken from vkmem's tables, so that
// a mistake there cannot cancel itself out.
#pragma once

#include <vector>

#include "vulkan_all.h"

namespace test_driver {

// The colour, the depth, the stencil or one plane of a format.
struct Aspect {
  VkImageAspectFlags mask;
  uint32_t block_size;
  VkExtent2D block{1, 1};
  VkExtent2D divisor{1, 1};
};

std::vector<Aspect> AspectsOf(VkFormat format);

}  // namespace test_driver
