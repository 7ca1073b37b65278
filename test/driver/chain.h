#pragma once

#include "json.h"
#include "vulkan_all.h"

namespace test_driver {

// A request as it arrived: every structure in order, every member read through the official definition.
Json DescribeAllocateInfo(const VkMemoryAllocateInfo& info);

}  // namespace test_driver
