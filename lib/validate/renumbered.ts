import type { RuleIdentifier } from '../base/errors.js';

/** What today's specification calls the rules that it has renumbered since vkmem released them. */
const RENUMBERED: Readonly<Partial<Record<string, string>>> = {
  'VUID-VkExportMemoryAllocateInfo-handleTypes-00656': 'VUID-VkExportMemoryAllocateInfo-handleTypes-09860',
  'VUID-VkImportMemoryWin32HandleInfoKHR-handleType-00658': 'VUID-VkImportMemoryWin32HandleInfoKHR-handleType-09861',
  'VUID-VkImportMemoryFdInfoKHR-handleType-00667': 'VUID-VkImportMemoryFdInfoKHR-handleType-09862',
  'VUID-VkImportAndroidHardwareBufferInfoANDROID-buffer-01880':
    'VUID-VkImportAndroidHardwareBufferInfoANDROID-buffer-09863',
  'VUID-vkBindBufferMemory-memoryOffset-01036': 'VUID-vkBindBufferMemory-None-10739',
  'VUID-vkBindBufferMemory-size-01037': 'VUID-vkBindBufferMemory-None-10741',
  'VUID-vkBindImageMemory-memoryOffset-01048': 'VUID-vkBindImageMemory-None-10735',
  'VUID-vkBindImageMemory-size-01049': 'VUID-vkBindImageMemory-None-10737',
  'VUID-vkBindImageMemory-descriptorBufferCaptureReplay-08113': 'VUID-vkBindImageMemory-image-08113',
};

/** `currentVuid` is given for a case that the specification has moved out of its rule, into a new one. */
export function identify(vuid: string, currentVuid = RENUMBERED[vuid]): RuleIdentifier {
  return currentVuid === undefined ? { vuid } : { vuid, currentVuid };
}
