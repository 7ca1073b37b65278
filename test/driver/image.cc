// Where an image's texels lie. Neither tiling is tightly packed from the top, so code that assumes so reads wrongly.
#include <array>

#include "resource.h"

namespace test_driver {
namespace {

uint32_t TexelSize(VkFormat format) {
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
  return 4;  // Exact for the two packed float formats; the others only need a size, as they are never copied.
}

}  // namespace

void Image::LayOut(const VkImageCreateInfo& info) {
  constexpr uint64_t kRowAlignment = 64;
  linear = info.tiling == VK_IMAGE_TILING_LINEAR;
  texel_size = TexelSize(info.format) * info.samples;
  levels = info.mipLevels;
  layers = info.arrayLayers;
  for (uint32_t level = 0; level < levels; level++) {
    const auto shrink = [&](uint32_t length) { return std::max(length >> level, 1U); };
    const VkExtent3D extent{shrink(info.extent.width), shrink(info.extent.height), shrink(info.extent.depth)};
    const uint64_t row = uint64_t{extent.width} * texel_size;
    const uint64_t row_pitch = linear ? AlignUp(row + 1, kRowAlignment) : row;
    const uint64_t depth_pitch = row_pitch * extent.height;
    const uint64_t bytes = depth_pitch * extent.depth;
    for (uint32_t layer = 0; layer < layers; layer++) {
      subresources.push_back({extent, {size, bytes, row_pitch, bytes, depth_pitch}, info.initialLayout});
      size += bytes;
    }
  }
}

Subresource& Image::At(uint32_t level, uint32_t layer) {
  Require(level < levels && layer < layers, "the image has no such mip level or layer");
  return subresources[size_t{level} * layers + layer];
}

std::byte* Image::Texel(const Subresource& subresource, uint32_t x, uint32_t y, uint32_t z) const {
  const uint64_t row = linear ? y : subresource.extent.height - 1 - y;
  const VkSubresourceLayout& place = subresource.place;
  return Bytes() + place.offset + z * place.depthPitch + row * place.rowPitch + uint64_t{x} * texel_size;
}

}  // namespace test_driver
