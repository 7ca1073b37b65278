#include "modifier.h"

#include <span>

namespace test_driver {
namespace {

// The size of each plane that a modifier adds, as real ones do for compression.
constexpr uint64_t kExtraPlaneSize = 256;

uint64_t Choose(const Setting& profile, const VkImageDrmFormatModifierListCreateInfoEXT& list) {
  const std::span offered(list.pDrmFormatModifiers, list.drmFormatModifierCount);
  Require(!offered.empty(), "the list of modifiers is empty");
  for (const uint64_t modifier : offered) {
    Require(FindModifier(profile, modifier).has_value(), "the list has a modifier that the device lacks");
  }
  return std::ranges::max(offered);
}

VkResult Place(const Setting& profile, const VkImageDrmFormatModifierExplicitCreateInfoEXT& given, Image& image) {
  Require(given.drmFormatModifierPlaneCount == image.memory_planes.size(), "the modifier has another number of planes");
  image.size = 0;
  for (uint32_t plane = 0; plane < image.memory_planes.size(); plane++) {
    const VkSubresourceLayout& wanted = given.pPlaneLayouts[plane];
    Require((wanted.size | wanted.arrayPitch | wanted.depthPitch) == 0, "a plane has a size or a pitch of slices");
    if ((wanted.offset | wanted.rowPitch) % profile["planeAlignment"].U64() != 0) {
      return VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT;
    }
    VkSubresourceLayout& place = image.memory_planes[plane];
    place.size = place.size / place.rowPitch * wanted.rowPitch;
    place.rowPitch = wanted.rowPitch;
    if (!profile["ignoresPlaneOffsets"].On()) place.offset = wanted.offset;
    if (plane < image.subresources.size()) image.subresources[plane].place = place;
    image.size = std::max(image.size, place.offset + place.size);
  }
  return VK_SUCCESS;
}

}  // namespace

std::optional<Setting> FindModifier(const Setting& profile, uint64_t modifier) {
  for (const Setting& each : profile["modifiers"].Items()) {
    if (each["modifier"].U64() == modifier) return each;
  }
  return std::nullopt;
}

void ListModifiers(const Setting& profile, VkFormat format, VkFormatFeatureFlags features,
                   VkDrmFormatModifierPropertiesListEXT& list) {
  const auto planes = static_cast<uint32_t>(AspectsOf(format).size());
  std::vector<VkDrmFormatModifierPropertiesEXT> all;
  for (const Setting& each : profile["modifiers"].Items()) {
    const VkFormatFeatureFlags disjoint = planes > 1 && each["disjoint"].On() ? VK_FORMAT_FEATURE_DISJOINT_BIT : 0;
    if (features != 0) all.push_back({each["modifier"].U64(), planes + each["extraPlanes"].U32(), features | disjoint});
  }
  Enumerate(all, &list.drmFormatModifierCount, list.pDrmFormatModifierProperties);
}

VkResult ApplyModifier(const Setting& profile, const VkImageCreateInfo& info, Image& image) {
  const auto* list = FindStructure<VkImageDrmFormatModifierListCreateInfoEXT>(
      &info, VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_LIST_CREATE_INFO_EXT);
  const auto* given = FindStructure<VkImageDrmFormatModifierExplicitCreateInfoEXT>(
      &info, VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT);
  Require((list == nullptr) != (given == nullptr), "the image needs either a list of modifiers or an explicit one");
  image.modifier = list != nullptr ? Choose(profile, *list) : given->drmFormatModifier;
  const std::optional<Setting> found = FindModifier(profile, image.modifier);
  if (!found) throw Misuse("the device lacks the modifier");
  image.linear = image.modifier == 0;

  for (const Subresource& plane : image.subresources) image.memory_planes.push_back(plane.place);
  for (uint32_t i = 0; i < (*found)["extraPlanes"].U32(); i++) {
    image.memory_planes.push_back({image.size, kExtraPlaneSize, kExtraPlaneSize, 0, 0});
    image.size += kExtraPlaneSize;
  }
  if (info.flags & VK_IMAGE_CREATE_DISJOINT_BIT) {
    Require(image.aspects.size() > 1 && (*found)["disjoint"].On(), "the format and modifier cannot be disjoint");
    image.plane_bindings.resize(image.memory_planes.size());
  }
  return given != nullptr ? Place(profile, *given, image) : VK_SUCCESS;
}

}  // namespace test_driver
