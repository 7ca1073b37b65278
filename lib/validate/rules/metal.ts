// Exporting Metal objects, and importing Metal buffers, textures and heaps.
import { METAL_TYPES } from '../../chain/handle-types.js';
import { handleTypes, metalObjectTypes } from '../../vk/generated/enums.js';
import { hasPayloadShape } from '../checks/dedicated-image.js';
import { fitsPayload, isFromThisDevice, isLive, onlyFor } from '../checks/payload.js';
import { isImportable, isKnownType, isTypeIn } from '../checks/support.js';
import { given, importing, rule, violation } from '../rule.js';
import { hex, showEnum } from '../show.js';

const TEXTURE = handleTypes.values.mtltexture;

export const metal = [
  given('exportMetalObject', () => [
    rule(
      'VUID-VkExportMetalObjectCreateInfoEXT-exportObjectType-parameter',
      'A Metal object type is one that exists',
      ({ exportMetalObject }) => {
        const type = exportMetalObject.exportObjectType;
        if (type !== 0 && metalObjectTypes.nameOf(type) === undefined) {
          return violation(
            exportMetalObject,
            'exportObjectType',
            `is ${hex(type)}, which is no Metal object type; give 'metal-buffer'`,
          );
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-06780',
      'Memory is exported to Metal as a buffer',
      ({ exportMetalObject }) => {
        const type = exportMetalObject.exportObjectType;
        if (type !== metalObjectTypes.values['metal-buffer']) {
          const problem = `is ${showEnum(metalObjectTypes, type)}, which memory cannot be exported as`;
          return violation(exportMetalObject, 'exportObjectType', `${problem}; give 'metal-buffer'`);
        }
      },
    ),
  ]),

  given('importMetal', () => [
    rule(
      'VUID-VkImportMemoryMetalHandleInfoEXT-handleType-parameter',
      "The device knows a Metal handle's type",
      ({ importMetal }, device) => isKnownType(importMetal, device),
    ),

    rule(
      'VUID-VkImportMemoryMetalHandleInfoEXT-handleType-10410',
      'A Metal handle is a buffer, a texture or a heap',
      ({ importMetal }) => {
        if (importMetal.handleType !== 0) return isTypeIn(importMetal, METAL_TYPES);
      },
    ),

    rule(
      'VUID-VkImportMemoryMetalHandleInfoEXT-handleType-10411',
      'A Metal handle is a live object',
      ({ importMetal }, _, { payload }) => {
        if (importMetal.handleType === 0) return;
        return isLive(importMetal, 'handle', 'Metal object', importMetal.handle !== 0n && payload.valid);
      },
    ),
  ]),

  importing(['metal'], () => [
    rule(
      'VUID-VkImportMemoryMetalHandleInfoEXT-handleType-10408',
      "The device can import the Metal handle's type",
      isImportable,
    ),
    rule(
      'VUID-VkImportMemoryMetalHandleInfoEXT-handle-10409',
      'A Metal handle comes from the same physical device',
      isFromThisDevice,
    ),
    rule(
      'VUID-VkImportMemoryMetalHandleInfoEXT-handle-10412',
      'A Metal buffer or heap holds as many bytes as are imported',
      fitsPayload,
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-10395',
      'A Metal texture is imported for a dedicated image',
      onlyFor(TEXTURE, ({ imported, dedicatedInfo }) => {
        if (!dedicatedInfo?.image) {
          return violation(
            imported.link,
            'handle',
            'is a texture with no image; add a VkMemoryDedicatedAllocateInfo with one',
          );
        }
      }),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-10396',
      "The image has the Metal texture's width, height, layers and levels",
      onlyFor(TEXTURE, hasPayloadShape(['width', 'height', 'layers', 'mipLevels'])),
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-10397',
      'A Metal texture is imported with size 0',
      onlyFor(TEXTURE, (request) => {
        if (request.dedicatedInfo?.image && request.allocationSize !== 0) {
          return violation(
            request,
            'allocationSize',
            `is ${request.allocationSize}, but a texture brings its own size; give 0`,
          );
        }
      }),
    ),
  ]),
];
