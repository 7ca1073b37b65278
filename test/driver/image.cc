// Where an image's texels lie. Neither tiling is tightly packed from the top, so code that assumes so reads wrongly.
#include "resource.h"

namespace test_driver {

void Image::LayOut(const VkImageCreateInfo& info) {
  constexpr uint64_t kRowAlignment = 64;
  aspects = AspectsOf(info.format);
  levels = info.mipLevels;
  layers = info.arrayLayers;
  for (uint32_t plane = 0; plane < aspects.size(); plane++) {
    Aspect& aspect = aspects[plane];
    aspect.block_size *= info.samples;
    for (uint32_t level = 0; level < levels; level++) {
      const auto shrink = [&](uint32_t length) { return std::max(length >> level, 1U); };
      const VkExtent3D extent{shrink(info.extent.width) / aspect.divisor.width,
                              shrink(info.extent.height) / aspect.divisor.height, shrink(info.extent.depth)};
      const uint64_t row = uint64_t{Blocks(extent.width, aspect.block.width)} * aspect.block_size;
      const uint64_t row_pitch = tiling == VK_IMAGE_TILING_OPTIMAL ? row : AlignUp(row + 1, kRowAlignment);
      const uint64_t depth_pitch = row_pitch * Blocks(extent.height, aspect.block.height);
      const uint64_t bytes = depth_pitch * extent.depth;
      for (uint32_t layer = 0; layer < layers; layer++) {
        subresources.push_back({plane, extent, {size, bytes, row_pitch, bytes, depth_pitch}, info.initialLayout});
        size += bytes;
      }
    }
  }
}

Subresource& Image::At(VkImageAspectFlags aspect, uint32_t level, uint32_t layer) {
  const auto found = std::ranges::find(aspects, aspect, &Aspect::mask);
  Require(found != aspects.end(), "the image has no such aspect");
  Require(level < levels && layer < layers, "the image has no such mip level or layer");
  return subresources[((found - aspects.begin()) * levels + level) * layers + layer];
}

std::byte* Image::Start(const Subresource& subresource) const {
  return (disjoint() ? plane_bindings[subresource.plane].Bytes() : Bytes()) + subresource.place.offset;
}

std::byte* Image::Row(const Subresource& subresource, VkOffset3D origin, uint32_t row, uint32_t slice) const {
  const Aspect& aspect = aspects[subresource.plane];
  const uint64_t y = origin.y / aspect.block.height + row;
  const uint64_t stored = linear ? y : Blocks(subresource.extent.height, aspect.block.height) - 1 - y;
  const VkSubresourceLayout& place = subresource.place;
  return Start(subresource) + (origin.z + slice) * place.depthPitch + stored * place.rowPitch +
         uint64_t{origin.x / aspect.block.width} * aspect.block_size;
}

}  // namespace test_driver
