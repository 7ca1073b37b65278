// The part of Vulkan that vkmem uses. Whatever these need is generated with them.

/** Commands whose absence is an error: Vulkan 1.1 has them all. */
export const coreCommands = `
  vkEnumerateInstanceVersion vkEnumerateInstanceExtensionProperties vkCreateInstance vkDestroyInstance
  vkEnumeratePhysicalDevices vkEnumeratePhysicalDeviceGroups vkEnumerateDeviceExtensionProperties
  vkGetPhysicalDeviceProperties2 vkGetPhysicalDeviceFeatures2 vkGetPhysicalDeviceMemoryProperties2
  vkGetPhysicalDeviceQueueFamilyProperties vkGetPhysicalDeviceExternalBufferProperties
  vkGetPhysicalDeviceImageFormatProperties2 vkCreateDevice vkDestroyDevice vkGetDeviceQueue
  vkAllocateMemory vkFreeMemory vkMapMemory vkUnmapMemory vkFlushMappedMemoryRanges vkInvalidateMappedMemoryRanges
  vkCreateBuffer vkDestroyBuffer vkGetBufferMemoryRequirements2 vkBindBufferMemory
  vkCreateImage vkDestroyImage vkGetImageMemoryRequirements2 vkBindImageMemory vkGetImageSubresourceLayout
  vkGetPhysicalDeviceFormatProperties2 vkBindImageMemory2 vkCmdCopyImage
  vkCreateCommandPool vkDestroyCommandPool vkAllocateCommandBuffers vkBeginCommandBuffer vkEndCommandBuffer
  vkCmdPipelineBarrier vkCmdCopyBuffer vkCmdCopyBufferToImage vkCmdCopyImageToBuffer
  vkCreateFence vkDestroyFence vkResetFences vkWaitForFences vkQueueSubmit
  vkGetPhysicalDeviceExternalSemaphoreProperties vkCreateSemaphore vkDestroySemaphore
`.match(/\w+/g);

/** Commands that are null unless their extension is enabled. */
export const extensionCommands = `
  vkCreateDebugUtilsMessengerEXT vkDestroyDebugUtilsMessengerEXT
  vkGetMemoryFdKHR vkGetMemoryFdPropertiesKHR vkGetMemoryWin32HandleKHR vkGetMemoryWin32HandlePropertiesKHR
  vkGetSemaphoreFdKHR vkImportSemaphoreFdKHR vkGetSemaphoreWin32HandleKHR vkImportSemaphoreWin32HandleKHR
  vkGetSemaphoreCounterValue vkSignalSemaphore vkWaitSemaphores
  vkGetMemoryHostPointerPropertiesEXT vkGetImageDrmFormatModifierPropertiesEXT
`.match(/\w+/g);

/** The commands that find the others. */
export const entryCommands = ['vkGetInstanceProcAddr', 'vkGetDeviceProcAddr'];

/** Types that the C++ reaches only through a pNext pointer. */
export const chainedTypes = `
  VkBaseOutStructure VkPhysicalDeviceIDProperties VkPhysicalDeviceMaintenance3Properties VkPhysicalDeviceDriverProperties
  VkPhysicalDeviceExternalMemoryHostPropertiesEXT VkPhysicalDeviceMemoryBudgetPropertiesEXT
  VkPhysicalDeviceBufferDeviceAddressFeatures VkPhysicalDeviceCoherentMemoryFeaturesAMD
  VkPhysicalDeviceBufferDeviceAddressAllocationAlignmentFeaturesVALVE VkPhysicalDeviceTileMemoryHeapFeaturesQCOM
  VkPhysicalDeviceBufferDeviceAddressAllocationAlignmentPropertiesVALVE VkPhysicalDeviceZeroInitializeDeviceMemoryFeaturesEXT
  VkPhysicalDeviceMemoryPriorityFeaturesEXT VkPhysicalDeviceProtectedMemoryFeatures
  VkPhysicalDeviceExternalMemoryScreenBufferFeaturesQNX VkDeviceGroupDeviceCreateInfo VkDeviceGroupSubmitInfo
  VkExternalMemoryBufferCreateInfo VkExternalMemoryImageCreateInfo VkPhysicalDeviceExternalImageFormatInfo
  VkPhysicalDeviceTimelineSemaphoreFeatures VkPhysicalDeviceTimelineSemaphoreProperties VkSemaphoreTypeCreateInfo
  VkExportSemaphoreCreateInfo
  VkDrmFormatModifierPropertiesListEXT VkPhysicalDeviceImageDrmFormatModifierInfoEXT
  VkImageDrmFormatModifierListCreateInfoEXT VkImageDrmFormatModifierExplicitCreateInfoEXT
  VkImagePlaneMemoryRequirementsInfo VkBindImagePlaneMemoryInfo
  VkExternalImageFormatProperties VkMemoryDedicatedRequirements VkImportMemoryFdInfoKHR VkImportMemoryWin32HandleInfoKHR
`.match(/\w+/g);

export const constants = `
  VK_TRUE VK_FALSE VK_WHOLE_SIZE VK_QUEUE_FAMILY_IGNORED VK_QUEUE_FAMILY_EXTERNAL VK_QUEUE_FAMILY_FOREIGN_EXT
  VK_REMAINING_MIP_LEVELS VK_REMAINING_ARRAY_LAYERS
`.match(/\w+/g);

/** Long enums whose values the C++ only passes along. */
export const opaqueEnums = ['VkFormat', 'VkObjectType', 'VkDriverId', 'VkImageLayout'];

/** The name tables of lib/vk: registry type, table, TypeScript type, the words for one in a message, prefix. */
export const nameTables = [
  ['VkExternalMemoryHandleTypeFlagBits', 'handleTypes', 'HandleType', 'handle type', 'VK_EXTERNAL_MEMORY_HANDLE_TYPE_'],
  [
    'VkExternalMemoryHandleTypeFlagBitsNV',
    'handleTypesNV',
    'HandleTypeNV',
    'NV handle type',
    'VK_EXTERNAL_MEMORY_HANDLE_TYPE_',
  ],
  [
    'VkExternalMemoryFeatureFlagBits',
    'externalFeatures',
    'ExternalFeature',
    'external memory feature',
    'VK_EXTERNAL_MEMORY_FEATURE_',
  ],
  [
    'VkExternalSemaphoreHandleTypeFlagBits',
    'semaphoreHandleTypes',
    'SemaphoreHandleType',
    'semaphore handle type',
    'VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_',
  ],
  ['VkMemoryAllocateFlagBits', 'allocateFlags', 'MemoryAllocateFlag', 'memory allocate flag', 'VK_MEMORY_ALLOCATE_'],
  ['VkMemoryPropertyFlagBits', 'memoryProperties', 'MemoryPropertyFlag', 'memory property', 'VK_MEMORY_PROPERTY_'],
  ['VkMemoryHeapFlagBits', 'heapFlags', 'MemoryHeapFlag', 'memory heap flag', 'VK_MEMORY_HEAP_'],
  [
    'VkExportMetalObjectTypeFlagBitsEXT',
    'metalObjectTypes',
    'MetalObjectType',
    'Metal object type',
    'VK_EXPORT_METAL_OBJECT_TYPE_',
  ],
  ['VkPhysicalDeviceType', 'deviceTypes', 'DeviceType', 'device type', 'VK_PHYSICAL_DEVICE_TYPE_'],
  ['VkBufferUsageFlagBits', 'bufferUsages', 'BufferUsage', 'buffer usage', 'VK_BUFFER_USAGE_'],
  ['VkBufferCreateFlagBits', 'bufferFlags', 'BufferCreateFlag', 'buffer create flag', 'VK_BUFFER_CREATE_'],
  ['VkImageUsageFlagBits', 'imageUsages', 'ImageUsage', 'image usage', 'VK_IMAGE_USAGE_'],
  ['VkImageCreateFlagBits', 'imageFlags', 'ImageCreateFlag', 'image create flag', 'VK_IMAGE_CREATE_'],
  ['VkImageType', 'imageTypes', 'ImageType', 'image type', 'VK_IMAGE_TYPE_'],
  ['VkImageTiling', 'imageTilings', 'ImageTiling', 'tiling', 'VK_IMAGE_TILING_'],
  ['VkImageLayout', 'imageLayouts', 'ImageLayout', 'image layout', 'VK_IMAGE_LAYOUT_'],
  ['VkFormat', 'formats', 'Format', 'format', 'VK_FORMAT_'],
].map(([registryType, table, type, what, prefix]) => ({ registryType, table, type, what, prefix }));

/** Names that vkmem released before the registry replaced them. Each stays, and is the one that vkmem reports. */
export const formerNames = {
  VK_ERROR_VALIDATION_FAILED: 'VK_ERROR_VALIDATION_FAILED_EXT',
  VK_IMAGE_CREATE_DESCRIPTOR_HEAP_CAPTURE_REPLAY_BIT_EXT: 'VK_IMAGE_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT',
};

/** Enums whose later values each need an extension or a structure that vkmem does not use. */
export const limitedToVulkan11 = ['VkFormat', 'VkImageTiling', 'VkImageLayout'];
