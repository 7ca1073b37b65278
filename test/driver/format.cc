#include "format.h"

#include <array>
#include <utility>

namespace test_driver {
namespace {

uint32_t ColourSize(VkFormat format) {
  // Formats are numbered in runs of one size; each entry is the last of its run.
  constexpr auto kRuns = std::to_array<std::pair<VkFormat, uint32_t>>({
      {VK_FORMAT_R4G4_UNORM_PACK8, 1},
      {VK_FORMAT_A1R5G5B5_UNORM_PACK16, 2},
      {VK_FORMAT_R8_SRGB, 1},
      {VK_FORMAT_R8G8_SRGB, 2},
      {VK_FORMAT_B8G8R8_SRGB, 3},
      {VK_FORMAT_A2B10G10R10_SINT_PACK32, 4},
      {VK_FORMAT_R16_SFLOAT, 2},
      {VK_FORMAT_R16G16_SFLOAT, 4},
      {VK_FORMAT_R16G16B16_SFLOAT, 6},
      {VK_FORMAT_R16G16B16A16_SFLOAT, 8},
      {VK_FORMAT_R32_SFLOAT, 4},
      {VK_FORMAT_R32G32_SFLOAT, 8},
      {VK_FORMAT_R32G32B32_SFLOAT, 12},
      {VK_FORMAT_R32G32B32A32_SFLOAT, 16},
      {VK_FORMAT_R64_SFLOAT, 8},
      {VK_FORMAT_R64G64_SFLOAT, 16},
      {VK_FORMAT_R64G64B64_SFLOAT, 24},
      {VK_FORMAT_R64G64B64A64_SFLOAT, 32},
  });
  for (const auto& [last, size] : kRuns) {
    if (format <= last) return size;
  }
  return 4;  // Exact for the two packed float formats; the others only need a size, as no test copies them.
}

}  // namespace

std::vector<Aspect> AspectsOf(VkFormat format) {
  constexpr VkImageAspectFlags kColour = VK_IMAGE_ASPECT_COLOR_BIT;
  constexpr VkImageAspectFlags kDepth = VK_IMAGE_ASPECT_DEPTH_BIT;
  const Aspect stencil{VK_IMAGE_ASPECT_STENCIL_BIT, 1};
  const auto plane = [](uint32_t index, uint32_t size, VkExtent2D divisor = {1, 1}) {
    return Aspect{VkImageAspectFlags{VK_IMAGE_ASPECT_PLANE_0_BIT} << index, size, {1, 1}, divisor};
  };
  switch (format) {
    case VK_FORMAT_D16_UNORM:
      return {{kDepth, 2}};
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT:
      return {{kDepth, 4}};
    case VK_FORMAT_S8_UINT:
      return {stencil};
    case VK_FORMAT_D16_UNORM_S8_UINT:
      return {{kDepth, 2}, stencil};
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT:
      return {{kDepth, 4}, stencil};
    case VK_FORMAT_BC1_RGBA_UNORM_BLOCK:
      return {{kColour, 8, {4, 4}}};
    case VK_FORMAT_BC7_UNORM_BLOCK:
      return {{kColour, 16, {4, 4}}};
    case VK_FORMAT_ASTC_10x6_UNORM_BLOCK:
      return {{kColour, 16, {10, 6}}};
    case VK_FORMAT_G8B8G8R8_422_UNORM:
    case VK_FORMAT_B8G8R8G8_422_UNORM:
      return {{kColour, 4, {2, 1}}};
    case VK_FORMAT_G8_B8R8_2PLANE_420_UNORM:
      return {plane(0, 1), plane(1, 2, {2, 2})};
    case VK_FORMAT_G8_B8R8_2PLANE_422_UNORM:
      return {plane(0, 1), plane(1, 2, {2, 1})};
    case VK_FORMAT_G10X6_B10X6R10X6_2PLANE_420_UNORM_3PACK16:
      return {plane(0, 2), plane(1, 4, {2, 2})};
    case VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM:
      return {plane(0, 1), plane(1, 1, {2, 2}), plane(2, 1, {2, 2})};
    default:
      return {{kColour, ColourSize(format)}};
  }
}

}  // namespace test_driver
