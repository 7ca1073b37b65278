// VK_EXT_image_drm_format_modifier, with the modifiers that the profile lists.
#pragma once

#include <optional>

#include "resource.h"

namespace test_driver {

std::optional<Setting> FindModifier(const Setting& profile, uint64_t modifier);
void ListModifiers(const Setting& profile, VkFormat format, VkFormatFeatureFlags features,
                   VkDrmFormatModifierPropertiesListEXT& list);
// Chooses or takes the modifier of an image that has been laid out, and moves its planes if the caller placed them.
VkResult ApplyModifier(const Setting& profile, const VkImageCreateInfo& info, Image& image);

}  // namespace test_driver
