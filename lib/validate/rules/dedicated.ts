// Memory that is dedicated to one buffer or image, through the core structure or the NV one.
import { OPAQUE_FD, WIN32_TYPES, ZIRCON_VMO } from '../../chain/handle-types.js';
import type { ResourceKind } from '../../chain/reference.js';
import { imageFlags } from '../../vk/generated/enums.js';
import {
  hasResourceSizeNV,
  holdsResource,
  isDedicatedNV,
  isNotSparse,
  isOfKind,
  isPayloadResource,
  matchesPayload,
  namesOneResource,
  ofResource,
} from '../checks/resource.js';
import { given, importing, rule } from '../rule.js';

function sameResource(vuid: string, kind: ResourceKind, what: string, types: number) {
  return rule(
    vuid,
    `An import of ${what} and its payload are dedicated to identical ${kind}s, or neither is`,
    matchesPayload(kind, types),
  );
}

const CORE = 'dedicatedInfo';
const NV = 'dedicatedInfoNV';

export const dedicated = [
  given(CORE, () => [
    rule(
      'VUID-VkMemoryDedicatedAllocateInfo-image-01432',
      'Memory is dedicated to one resource',
      namesOneResource(CORE),
    ),
    rule(
      'VUID-VkMemoryDedicatedAllocateInfo-image-parameter',
      'The dedicated image is an image',
      isOfKind(CORE, 'image'),
    ),
    rule(
      'VUID-VkMemoryDedicatedAllocateInfo-buffer-parameter',
      'The dedicated buffer is a buffer',
      isOfKind(CORE, 'buffer'),
    ),
    rule(
      'VUID-VkMemoryDedicatedAllocateInfo-image-02964',
      'Dedicated memory has at least the size that its image requires',
      holdsResource('image'),
    ),
    rule(
      'VUID-VkMemoryDedicatedAllocateInfo-buffer-02965',
      'Dedicated memory has at least the size that its buffer requires',
      holdsResource('buffer'),
    ),
    rule('VUID-VkMemoryDedicatedAllocateInfo-image-01434', 'The dedicated image is not sparse', isNotSparse('image')),
    rule(
      'VUID-VkMemoryDedicatedAllocateInfo-buffer-01436',
      'The dedicated buffer is not sparse',
      isNotSparse('buffer'),
    ),
    rule(
      'VUID-VkMemoryDedicatedAllocateInfo-image-01797',
      'The dedicated image is not disjoint',
      ofResource(
        CORE,
        'image',
        'createInfo',
        ({ flags }) =>
          (flags & imageFlags.values.disjoint) !== 0 &&
          "was created with 'disjoint'; allocate for each plane, not dedicated",
      ),
    ),
  ]),

  importing(['fd'], () => [
    sameResource('VUID-VkMemoryDedicatedAllocateInfo-image-01878', 'image', 'an opaque fd', OPAQUE_FD),
    sameResource('VUID-VkMemoryDedicatedAllocateInfo-buffer-01879', 'buffer', 'an opaque fd', OPAQUE_FD),
  ]),
  importing(['win32'], () => [
    sameResource('VUID-VkMemoryDedicatedAllocateInfo-image-01876', 'image', 'a Win32 handle', WIN32_TYPES),
    sameResource('VUID-VkMemoryDedicatedAllocateInfo-buffer-01877', 'buffer', 'a Win32 handle', WIN32_TYPES),
  ]),
  importing(['zircon'], () => [
    sameResource('VUID-VkMemoryDedicatedAllocateInfo-image-04751', 'image', 'a VMO', ZIRCON_VMO),
    sameResource('VUID-VkMemoryDedicatedAllocateInfo-buffer-04752', 'buffer', 'a VMO', ZIRCON_VMO),
  ]),

  given(NV, () => [
    rule(
      'VUID-VkDedicatedAllocationMemoryAllocateInfoNV-image-00649',
      'NV memory is dedicated to one resource',
      namesOneResource(NV),
    ),
    rule(
      'VUID-VkDedicatedAllocationMemoryAllocateInfoNV-image-parameter',
      'The NV dedicated image is an image',
      isOfKind(NV, 'image'),
    ),
    rule(
      'VUID-VkDedicatedAllocationMemoryAllocateInfoNV-buffer-parameter',
      'The NV dedicated buffer is a buffer',
      isOfKind(NV, 'buffer'),
    ),
    rule(
      'VUID-VkDedicatedAllocationMemoryAllocateInfoNV-image-00650',
      'The image was created for NV dedicated memory',
      isDedicatedNV('image'),
    ),
    rule(
      'VUID-VkDedicatedAllocationMemoryAllocateInfoNV-buffer-00651',
      'The buffer was created for NV dedicated memory',
      isDedicatedNV('buffer'),
    ),
    rule(
      'VUID-VkDedicatedAllocationMemoryAllocateInfoNV-image-00652',
      'NV dedicated memory has the size that its image requires',
      hasResourceSizeNV('image'),
    ),
    rule(
      'VUID-VkDedicatedAllocationMemoryAllocateInfoNV-buffer-00653',
      'NV dedicated memory has the size that its buffer requires',
      hasResourceSizeNV('buffer'),
    ),
    rule(
      'VUID-VkDedicatedAllocationMemoryAllocateInfoNV-image-00654',
      "An NV dedicated import has an image identical to its payload's",
      (request, _, facts) => isPayloadResource(NV, 'image', request, facts),
    ),
    rule(
      'VUID-VkDedicatedAllocationMemoryAllocateInfoNV-buffer-00655',
      "An NV dedicated import has a buffer identical to its payload's",
      (request, _, facts) => isPayloadResource(NV, 'buffer', request, facts),
    ),
  ]),
];
