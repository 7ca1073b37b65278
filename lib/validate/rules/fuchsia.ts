// Importing Zircon VMOs and the buffers of a collection.
import { ZIRCON_VMO } from '../../chain/handle-types.js';
import type { ResourceKind } from '../../chain/reference.js';
import type { DeviceCapabilities } from '../capabilities.js';
import { fitsPayload, isAllowedType, isLive, onlyFor } from '../checks/payload.js';
import { hasSizeOf } from '../checks/resource.js';
import { isKnownType, isTypeIn } from '../checks/support.js';
import type { Facts } from '../gather.js';
import { given, importing, needs, rule, violation, type Finding, type With } from '../rule.js';
import { hex } from '../show.js';

function isFromACollection(kind: ResourceKind) {
  return ({ dedicatedInfo }: With<'importCollection'>, _: DeviceCapabilities, facts: Facts): Finding => {
    if (dedicatedInfo?.[kind] === undefined) return;
    const source = facts.resource(dedicatedInfo[kind])?.bufferCollection;
    if (source === undefined) return needs('resource.bufferCollection');
    if (source === null)
      return violation(dedicatedInfo, kind, 'was not created from a buffer collection; give one that was');
  };
}

function isFromThisCollection(kind: ResourceKind) {
  return (
    { dedicatedInfo, importCollection }: With<'importCollection'>,
    _: DeviceCapabilities,
    facts: Facts,
  ): Finding => {
    if (dedicatedInfo?.[kind] === undefined) return;
    const source = facts.resource(dedicatedInfo[kind])?.bufferCollection;
    if (source === undefined) return needs('resource.bufferCollection');
    const { collection, index } = importCollection;
    if (source !== null && (source.collection !== collection || source.index !== index)) {
      const problem = `is buffer ${index} of ${hex(collection)}, but the ${kind} was created from buffer ${source.index}`;
      return violation(importCollection, undefined, `${problem} of ${hex(source.collection)}; import that one`);
    }
  };
}

export const fuchsia = [
  given('importZircon', () => [
    rule(
      'VUID-VkImportMemoryZirconHandleInfoFUCHSIA-handleType-parameter',
      "The device knows a Zircon handle's type",
      ({ importZircon }, device) => isKnownType(importZircon, device),
    ),
    rule(
      'VUID-VkImportMemoryZirconHandleInfoFUCHSIA-handleType-04771',
      'A Zircon handle has the VMO handle type',
      ({ importZircon }) => isTypeIn(importZircon, ZIRCON_VMO),
    ),
    rule(
      'VUID-VkImportMemoryZirconHandleInfoFUCHSIA-handle-04772',
      'A Zircon handle is a live VMO',
      ({ importZircon }, _, { payload }) =>
        isLive(importZircon, 'handle', 'VMO', importZircon.handle !== 0 && payload.valid),
    ),
  ]),

  importing(['zircon'], () => [
    rule(
      'VUID-VkMemoryAllocateInfo-None-04749',
      'A VMO is imported into a memory type that it allows',
      onlyFor(ZIRCON_VMO, isAllowedType),
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-allocationSize-07903',
      'A VMO holds as many bytes as are imported',
      onlyFor(ZIRCON_VMO, fitsPayload),
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-allocationSize-07902',
      'The import of a VMO is not empty',
      onlyFor(ZIRCON_VMO, (request) => {
        if (request.allocationSize === 0)
          return violation(request, 'allocationSize', 'is 0; import at least one byte of the VMO');
      }),
    ),
  ]),

  given('importCollection', () => [
    rule(
      'VUID-VkImportMemoryBufferCollectionFUCHSIA-collection-parameter',
      'A buffer collection is live',
      ({ importCollection }, _, { payload }) =>
        isLive(
          importCollection,
          'collection',
          'buffer collection',
          importCollection.collection !== 0n && payload.valid,
        ),
    ),

    rule(
      'VUID-VkImportMemoryBufferCollectionFUCHSIA-index-06406',
      'The collection has a buffer of that index',
      ({ importCollection }, _, { payload }) => {
        if (payload.bufferCount === undefined) return needs('payload.bufferCount');
        if (importCollection.index >= payload.bufferCount) {
          const problem = `is ${importCollection.index}, but the collection has ${payload.bufferCount} buffers`;
          return violation(importCollection, 'index', `${problem}; give a lower index`);
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-pNext-06383',
      'An import from a collection is dedicated',
      ({ importCollection, dedicatedInfo }) => {
        if (!dedicatedInfo?.image && !dedicatedInfo?.buffer) {
          return violation(
            importCollection,
            undefined,
            'has no dedicated resource; add a VkMemoryDedicatedAllocateInfo with one',
          );
        }
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-allocationSize-06382',
      'An import from a collection has the size that its resource requires',
      (request, _, facts) => {
        const member = request.dedicatedInfo?.image ?? request.dedicatedInfo?.buffer;
        return hasSizeOf(request, facts.resource(member), member?.path ?? 'the resource');
      },
    ),

    rule(
      'VUID-VkMemoryAllocateInfo-image-06384',
      'The dedicated image was created from a collection',
      isFromACollection('image'),
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-buffer-06385',
      'The dedicated buffer was created from a collection',
      isFromACollection('buffer'),
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-image-06381',
      'The import names the collection and index of its image',
      isFromThisCollection('image'),
    ),
    rule(
      'VUID-VkMemoryAllocateInfo-buffer-06380',
      'The import names the collection and index of its buffer',
      isFromThisCollection('buffer'),
    ),
  ]),

  importing(['collection'], () => [
    rule(
      'VUID-VkMemoryAllocateInfo-memoryTypeIndex-06386',
      'A collection is imported into a memory type that it allows',
      isAllowedType,
    ),
  ]),
];
