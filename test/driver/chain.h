#pragma once

#include "json.h"
#include "vulkan_all.h"

namespace test_driver {

// A request as it arrived: every structure in order, every member read through the official definition.
Json DescribeAllocateInfo(const VkMemoryAllocateInfo& info);

// Null except on Windows, since elsewhere the structure has no definition.
Json DescribeSecurityAttributes(const SECURITY_ATTRIBUTES* attributes);

}  // namespace test_driver
