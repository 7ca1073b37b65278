// Importing QNX Screen buffers.
import { hasPayloadFormat, hasPayloadShape } from '../checks/dedicated-image.js';
import { hasSize, isAllowedType, isLive } from '../checks/payload.js';
import { isImportable } from '../checks/support.js';
import { importing, rule, violation } from '../rule.js';

export const screen = [
  importing(['screen'], () => [
    rule('VUID-VkImportScreenBufferInfoQNX-buffer-08966', 'The device can import Screen buffers', isImportable),

    rule(
      'VUID-VkMemoryAllocateInfo-screenBufferImport-08941',
      'A Screen buffer needs the screenBufferImport feature',
      ({ imported }, { features }) => {
        if (!features.screenBufferImport) {
          const advice = 'open the device with features: { screenBufferImport: true }';
          return violation(imported.link, 'buffer', `is a Screen buffer, but its feature is off; ${advice}`);
        }
      },
    ),

    rule('VUID-VkImportScreenBufferInfoQNX-buffer-08967', 'A Screen buffer is valid', ({ imported }, _, { valid }) =>
      isLive(imported.link, 'buffer', 'Screen buffer', valid),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-08944',
      'The Screen buffer for a dedicated image is valid',
      ({ imported, dedicatedInfo }, _, { valid }) => {
        if (dedicatedInfo?.image) return isLive(imported.link, 'buffer', 'Screen buffer for an image', valid);
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-allocationSize-08942',
      'A Screen buffer is imported with its own size',
      (request, _, { payload }) => hasSize(request, payload.size, 'the Screen buffer'),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-memoryTypeIndex-08943',
      'A Screen buffer is imported into a memory type that it allows',
      isAllowedType,
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-pNext-08945',
      "The image has the Screen buffer's format, or none",
      hasPayloadFormat,
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-pNext-08946',
      "The image has the Screen buffer's width, height and layers",
      hasPayloadShape(['width', 'height', 'layers']),
    ),
  ]),
];
