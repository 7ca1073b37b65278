// The registry's rules in vkmem's scope that have no rule here, each with the reason.
import { chainLayouts } from '../../lib/vk/generated/structures.js';
import { SEMAPHORE_SCOPE, UNBREAKABLE_BY_SEMAPHORES } from './unbreakable-semaphores.js';

const EXPLICIT_MODIFIER = 'VkImageDrmFormatModifierExplicitCreateInfoEXT';
const MODIFIER_LIST = 'VkImageDrmFormatModifierListCreateInfoEXT';
const STRUCTURES = [
  ...Object.keys(chainLayouts),
  'VkMemoryGetFdInfoKHR',
  'VkMemoryGetWin32HandleInfoKHR',
  'VkMappedMemoryRange',
  EXPLICIT_MODIFIER,
  MODIFIER_LIST,
];
const COMMANDS = [
  'vkAllocateMemory',
  'vkGetMemoryFdKHR',
  'vkGetMemoryWin32HandleKHR',
  'vkMapMemory',
  'vkUnmapMemory',
  'vkFlushMappedMemoryRanges',
  'vkInvalidateMappedMemoryRanges',
  'vkBindBufferMemory',
  'vkBindImageMemory',
];

/** The structures and commands whose rules vkmem answers for. */
export const SCOPE = ['VkMemoryAllocateInfo', ...STRUCTURES, ...COMMANDS, ...SEMAPHORE_SCOPE];

export const UNBREAKABLE = {
  ...UNBREAKABLE_BY_SEMAPHORES,

  'vkmem writes the sType of the structure that the tag names.': STRUCTURES.filter(
    (name) => name !== 'VkMemoryAllocateFlagsInfo',
  ).map((name) => `${name}-sType-sType`),

  'vkmem fills in this argument or member itself.': [
    ...COMMANDS.map((name) => `${name}-device-parameter`),
    'vkAllocateMemory-pAllocateInfo-parameter',
    'vkAllocateMemory-pAllocator-parameter',
    'vkAllocateMemory-pMemory-parameter',
    'VkExportMemoryWin32HandleInfoKHR-pAttributes-parameter',
    'VkExportMemoryWin32HandleInfoNV-pAttributes-parameter',
    'vkGetMemoryFdKHR-pGetFdInfo-parameter',
    'vkGetMemoryFdKHR-pFd-parameter',
    'VkMemoryGetFdInfoKHR-pNext-pNext',
    'vkGetMemoryWin32HandleKHR-pGetWin32HandleInfo-parameter',
    'vkGetMemoryWin32HandleKHR-pHandle-parameter',
    'VkMemoryGetWin32HandleInfoKHR-pNext-pNext',
    'vkMapMemory-flags-09568',
    'vkMapMemory-flags-parameter',
    'vkMapMemory-ppData-parameter',
    'vkFlushMappedMemoryRanges-pMemoryRanges-parameter',
    'vkFlushMappedMemoryRanges-memoryRangeCount-arraylength',
    'vkInvalidateMappedMemoryRanges-pMemoryRanges-parameter',
    'vkInvalidateMappedMemoryRanges-memoryRangeCount-arraylength',
    'VkMappedMemoryRange-pNext-pNext',
    ...['size-02267', 'arrayPitch-02268', 'depthPitch-02269', 'pPlaneLayouts-parameter'].map(
      (id) => `${EXPLICIT_MODIFIER}-${id}`,
    ),
    `${MODIFIER_LIST}-pDrmFormatModifiers-parameter`,
  ],

  'vkmem passes on only modifiers that the device has, and with none, or with no plane, it throws first.': [
    `${EXPLICIT_MODIFIER}-drmFormatModifier-02264`,
    `${EXPLICIT_MODIFIER}-drmFormatModifierPlaneCount-arraylength`,
    `${MODIFIER_LIST}-pDrmFormatModifiers-02263`,
    `${MODIFIER_LIST}-drmFormatModifierCount-arraylength`,
  ],

  'The handle comes from an object, and one that is disposed or of another device throws first.': [
    'VkMemoryGetFdInfoKHR-memory-parameter',
    'VkMemoryGetWin32HandleInfoKHR-memory-parameter',
    'VkMappedMemoryRange-memory-parameter',
    ...['vkMapMemory', 'vkUnmapMemory', 'vkBindBufferMemory', 'vkBindImageMemory'].flatMap((name) => [
      `${name}-memory-parameter`,
      `${name}-memory-parent`,
    ]),
    'vkBindBufferMemory-buffer-parameter',
    'vkBindBufferMemory-buffer-parent',
    'vkBindImageMemory-image-parameter',
    'vkBindImageMemory-image-parent',
  ],

  'The handle type is given by name, and an unknown name throws first.': [
    'VkMemoryGetFdInfoKHR-handleType-parameter',
    'VkMemoryGetWin32HandleInfoKHR-handleType-parameter',
  ],

  'It speaks of a structure with both an image and a buffer, which is refused as such.': [
    'VkMemoryDedicatedAllocateInfo-commonparent',
    'VkDedicatedAllocationMemoryAllocateInfoNV-commonparent',
  ],

  'The driver is asked once for each memory and handle type, and callers get duplicates.': [
    'VkMemoryGetWin32HandleInfoKHR-handleType-00663',
  ],

  'vkmem maps a memory once, whole, and unmaps only what it mapped.': [
    'vkMapMemory-memory-00678',
    'vkUnmapMemory-memory-00689',
  ],

  'vkmem rounds the range to nonCoherentAtomSize or to the end of the memory.': [
    'VkMappedMemoryRange-offset-00687',
    'VkMappedMemoryRange-size-01389',
    'VkMappedMemoryRange-size-01390',
  ],

  'vkmem binds only its own resources, and makes none with the NV or Fuchsia create info.': [
    'vkBindBufferMemory-buffer-01038',
    'vkBindBufferMemory-buffer-06408',
    'vkBindImageMemory-image-01050',
    'vkBindImageMemory-image-06392',
  ],

  'Only the tensor structure says that memory is for a tensor, and without it the fault is reported as 00639.': [
    'VkMemoryAllocateInfo-pNext-09858',
  ],

  'openDevice makes a queue, and of an adopted device only its owner knows.': ['vkAllocateMemory-device-queuecount'],

  "Only an adopted device makes resources for tile memory, and their tile requirements are its owner's to ask for.": [
    'vkBindBufferMemory-memory-10740',
    'vkBindBufferMemory-memory-10742',
    'vkBindImageMemory-memory-10736',
    'vkBindImageMemory-memory-10738',
  ],

  'vkmem needs Vulkan 1.1.': ['vkBindBufferMemory-apiVersion-07920', 'vkBindImageMemory-apiVersion-07921'],

  'vkmem never relies on dedicatedAllocationImageAliasing, and holds every image to the stricter 02628.': [
    'vkBindImageMemory-memory-02629',
  ],
};
