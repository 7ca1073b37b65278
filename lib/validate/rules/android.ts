// Exporting and importing Android hardware buffers.
import { ANDROID_BUFFER } from '../../chain/handle-types.js';
import type { Link } from '../../chain/link.js';
import type { Request } from '../../chain/request.js';
import type { ImageInfo } from '../../vk/create-info.js';
import { imageUsages } from '../../vk/generated/enums.js';
import { hasPayloadFormat, hasPayloadShape, ofImage } from '../checks/dedicated-image.js';
import { hasSize, isAllowedType, isLive } from '../checks/payload.js';
import { isImportable } from '../checks/support.js';
import { given, importing, needs, rule, violation, type Finding } from '../rule.js';
import { hex } from '../show.js';

// AHARDWAREBUFFER_FORMAT_BLOB and AHARDWAREBUFFER_USAGE_*, from Android's hardware_buffer.h.
const BLOB = 0x21;
const GPU_SAMPLED_IMAGE = 1 << 8;
const GPU_FRAMEBUFFER = 1 << 9;
const GPU_DATA_BUFFER = 1 << 24;
const GPU_CUBE_MAP = 1 << 25;
const GPU_MIPMAP_COMPLETE = 1 << 26;
const HOLDS_IMAGE = GPU_SAMPLED_IMAGE | GPU_FRAMEBUFFER | GPU_DATA_BUFFER;

/** The image usages that a hardware buffer can have, each with the usage of its own that this takes. */
const EQUIVALENT: Readonly<Record<string, number>> = {
  'transfer-src': 0,
  'transfer-dst': 0,
  sampled: GPU_SAMPLED_IMAGE,
  'input-attachment': GPU_SAMPLED_IMAGE,
  'color-attachment': GPU_FRAMEBUFFER,
  'depth-stencil-attachment': GPU_FRAMEBUFFER,
  storage: GPU_DATA_BUFFER,
};

const DESCRIPTION = 'payload.hardwareBuffer';

function ofImageAndUsage(check: (link: Link, image: ImageInfo, usage: number) => Finding) {
  return ofImage((link, image, { hardwareBuffer }) =>
    hardwareBuffer ? check(link, image, hardwareBuffer.usage) : needs(DESCRIPTION),
  );
}

function refuseEmptyExport(request: Request, what: string): Finding {
  if (request.exportTypes & ANDROID_BUFFER && request.allocationSize === 0) {
    return violation(
      request,
      'allocationSize',
      `is 0 in the export of a hardware buffer ${what}; ask for at least one byte`,
    );
  }
}

export const android = [
  given('exportInfo', () => [
    rule(
      'VUID-VkMemoryAllocateInfo-pNext-01874',
      'The export of an image as a hardware buffer has size 0',
      (request) => {
        const { exportTypes, imported, dedicatedInfo, allocationSize } = request;
        if (exportTypes & ANDROID_BUFFER && !imported && dedicatedInfo?.image && allocationSize !== 0) {
          return violation(
            request,
            'allocationSize',
            `is ${allocationSize}, but the driver sizes a hardware buffer for an image; give 0`,
          );
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-07900',
      'The export of a hardware buffer that is not dedicated is not empty',
      (request) => {
        if (request.dedicatedInfo === undefined) return refuseEmptyExport(request, 'that is not dedicated');
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-07901',
      'The export of a buffer as a hardware buffer is not empty',
      (request) => {
        if (request.dedicatedInfo?.buffer) return refuseEmptyExport(request, 'for a buffer');
      },
    ),
  ]),

  given('importAndroid', () => [
    rule(
      'VUID-VkImportAndroidHardwareBufferInfoANDROID-buffer-parameter',
      'A hardware buffer is not null',
      ({ importAndroid }) => {
        if (importAndroid.buffer === 0n)
          return violation(importAndroid, 'buffer', 'is null; give one, or drop the structure');
      },
    ),
  ]),

  importing(['android'], () => [
    rule(
      'VUID-VkImportAndroidHardwareBufferInfoANDROID-buffer-01880',
      'The device can import hardware buffers',
      isImportable,
    ),

    rule(
      'VUID-VkImportAndroidHardwareBufferInfoANDROID-buffer-01881',
      'A hardware buffer is live, and has a GPU usage',
      ({ imported: { link } }, _, { payload }) => {
        const { hardwareBuffer, valid } = payload;
        if (valid === false) return isLive(link, 'buffer', 'hardware buffer', valid);
        if (hardwareBuffer === undefined) return needs(DESCRIPTION);
        if ((hardwareBuffer.usage & (HOLDS_IMAGE | GPU_CUBE_MAP | GPU_MIPMAP_COMPLETE)) === 0) {
          return violation(link, 'buffer', `has the usage ${hex(hardwareBuffer.usage)}; allocate it with a GPU usage`);
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-allocationSize-02383',
      'A hardware buffer is imported with its own size',
      (request, _, { payload }) => hasSize(request, payload.size, 'the hardware buffer'),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-memoryTypeIndex-02385',
      'A hardware buffer is imported into a memory type that it allows',
      isAllowedType,
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-02384',
      'Without a dedicated image, a hardware buffer is a blob for GPU data',
      ({ imported, dedicatedInfo }, _, { payload }) => {
        if (dedicatedInfo?.image) return;
        if (payload.hardwareBuffer === undefined) return needs(DESCRIPTION);
        const { format, usage } = payload.hardwareBuffer;
        if (format !== BLOB || (usage & GPU_DATA_BUFFER) === 0) {
          const problem = `has the format ${hex(format)} and usage ${hex(usage)}, not BLOB with GPU_DATA_BUFFER`;
          return violation(imported.link, 'buffer', `${problem}; import it with a dedicated image`);
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-02386',
      'A hardware buffer for an image has a usage that can hold one',
      ({ imported, dedicatedInfo }, _, { payload }) => {
        if (!dedicatedInfo?.image) return;
        if (payload.hardwareBuffer === undefined) return needs(DESCRIPTION);
        if ((payload.hardwareBuffer.usage & HOLDS_IMAGE) === 0) {
          const advice = 'allocate it with GPU_FRAMEBUFFER, GPU_SAMPLED_IMAGE or GPU_DATA_BUFFER';
          return violation(imported.link, 'buffer', `has the usage ${hex(payload.hardwareBuffer.usage)}; ${advice}`);
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-02387',
      "The image has the hardware buffer's format, or none",
      hasPayloadFormat,
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-pNext-02388',
      "The image has the hardware buffer's width, height and layers",
      hasPayloadShape(['width', 'height', 'layers']),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-02389',
      'The image of a mipmapped hardware buffer has every level',
      ofImageAndUsage((link, { extent, mipLevels }, usage) => {
        const complete = 32 - Math.clz32(Math.max(extent.width, extent.height, extent.depth));
        if (usage & GPU_MIPMAP_COMPLETE && mipLevels !== complete) {
          return violation(
            link,
            'image',
            `has mipLevels ${mipLevels}, but the buffer has GPU_MIPMAP_COMPLETE; give it ${complete}`,
          );
        }
      }),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-02586',
      'The image of any other hardware buffer has one level',
      ofImageAndUsage((link, { mipLevels }, usage) => {
        if ((usage & GPU_MIPMAP_COMPLETE) === 0 && mipLevels !== 1) {
          return violation(
            link,
            'image',
            `has mipLevels ${mipLevels}, but the buffer lacks GPU_MIPMAP_COMPLETE; give it 1`,
          );
        }
      }),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-02390',
      'The hardware buffer allows each usage of the image',
      ofImageAndUsage((link, image, usage) => {
        const allowed = Object.keys(EQUIVALENT).filter((name) => (EQUIVALENT[name]! & ~usage) === 0);
        const excess = image.usage & ~imageUsages.parseMask(allowed, 'usage');
        if (excess !== 0) {
          const problem = `has the usage ${imageUsages.show(excess)}, which the buffer's usage ${hex(usage)} does not allow`;
          return violation(link, 'image', `${problem}; drop that, or allocate the buffer for it`);
        }
      }),
    ),
  ]),
];
