// Binding a buffer or an image to memory. Most rules come as a pair, one for each kind.
import { hasBit } from '../../base/bits.js';
import type { ResourceKind } from '../../chain/reference.js';
import type { CreateInfo } from '../../vk/create-info.js';
import {
  allocateFlags,
  bufferUsages,
  handleTypes,
  memoryProperties,
  type MemoryAllocateFlag,
} from '../../vk/generated/enums.js';
import { CREATE_FLAGS } from '../create-info.js';
import type { MemoryState } from '../memory-state.js';
import { rule, type Finding, type Rule } from '../rule.js';
import { showIndices, showType } from '../show.js';
import { startsInside } from './mapping.js';

/** A buffer or image, as binding sees it. */
export interface BindTarget {
  /** The object that a caller would put in `VkMemoryDedicatedAllocateInfo`. */
  readonly owner: object;
  /** Is read only if the memory is dedicated to a raw handle. */
  readonly handle: bigint;
  readonly bound: boolean;
  readonly createInfo: Pick<CreateInfo, 'kind' | 'usage' | 'flags' | 'handleTypes'>;
  readonly memoryRequirements: {
    readonly size: number;
    readonly alignment: number;
    readonly memoryTypeBits: number;
    readonly requiresDedicatedAllocation: boolean;
  };
}

type BindRule = Rule<BindTarget, MemoryState, number>;

const ADDRESS_USAGE = bufferUsages.values['shader-device-address'];
const DESCRIPTOR_HEAP_USAGE = bufferUsages.values['descriptor-heap'];
const PROTECTED_MEMORY = memoryProperties.values.protected;

function isDedicatedTo(resource: BindTarget, { dedicated }: MemoryState): boolean {
  if (dedicated === undefined) return false;
  return dedicated.owner === undefined ? dedicated.value === resource.handle : dedicated.owner === resource.owner;
}

function needsFlag(flag: MemoryAllocateFlag, memory: MemoryState, because: string): Finding {
  if ((memory.allocateFlags & allocateFlags.values[flag]) === 0) {
    return {
      path: 'memory',
      message: `lacks the flag '${flag}', which ${because} needs; add a VkMemoryAllocateFlagsInfo`,
    };
  }
}

function wasCreatedForImport({ createInfo }: BindTarget, { importType }: MemoryState): Finding {
  if (importType !== 0 && (createInfo.handleTypes & importType) === 0) {
    const problem = `was imported as ${showType(importType)}, but the ${createInfo.kind}'s handleTypes are`;
    return {
      path: 'memory',
      message: `${problem} ${handleTypes.show(createInfo.handleTypes)}; create it with that type`,
    };
  }
}

function isUnbound({ bound, createInfo }: BindTarget): Finding {
  if (bound) return { path: createInfo.kind, message: 'is bound already, and binding is for good; create another' };
}

function endsInside(resource: BindTarget, memory: MemoryState, offset: number): Finding {
  const { size } = resource.memoryRequirements;
  if (size > memory.size - offset) {
    const problem = `has ${memory.size} bytes, but the ${resource.createInfo.kind} requires ${size} from offset ${offset}`;
    return { path: 'memory', message: `${problem}; allocate more, or bind at a lower offset` };
  }
}

/** An alignment is a power of two. */
function isAligned({ memoryRequirements: { alignment } }: BindTarget, _: MemoryState, offset: number): Finding {
  if (offset & (alignment - 1)) return { path: 'offset', message: `is ${offset}; give a multiple of ${alignment}` };
}

function allowsType(resource: BindTarget, { memoryTypeIndex }: MemoryState): Finding {
  const { memoryTypeBits } = resource.memoryRequirements;
  if (!hasBit(memoryTypeBits, memoryTypeIndex)) {
    const problem = `is of type ${memoryTypeIndex}, but the ${resource.createInfo.kind} allows ${showIndices(memoryTypeBits)}`;
    return { path: 'memory', message: `${problem}; pass its memoryTypeBits to findMemoryType` };
  }
}

/** Whether the first five rules hold and no other can apply, as with most binds, which are then spared the list. */
export function isPlainlyValid(resource: BindTarget, memory: MemoryState, offset: number): boolean {
  const { createInfo, memoryRequirements } = resource;
  const ofResource = createInfo.flags | (createInfo.usage & (ADDRESS_USAGE | DESCRIPTOR_HEAP_USAGE));
  const ofMemory = memory.exportTypes | memory.importType | (memory.propertyFlags & PROTECTED_MEMORY);
  const dedicated = memoryRequirements.requiresDedicatedAllocation || memory.dedicated !== undefined;
  if ((ofResource | ofMemory) !== 0 || dedicated) return false;
  const finding =
    isUnbound(resource) ??
    startsInside(memory, offset) ??
    endsInside(resource, memory, offset) ??
    isAligned(resource, memory, offset) ??
    allowsType(resource, memory);
  return finding === undefined;
}

function rulesOf(kind: ResourceKind): BindRule[] {
  const flag = CREATE_FLAGS[kind].values;
  const sparse = flag['sparse-binding'] | flag['sparse-residency'] | flag['sparse-aliased'];
  const { protected: isProtected, 'descriptor-buffer-capture-replay': replaysDescriptors } = flag;
  // Memory that is dedicated to the other kind of resource has been given rules of its own.
  const otherKind =
    kind === 'buffer'
      ? { role: 'image', vuid: 'VUID-vkBindBufferMemory-memory-10925' }
      : { role: 'buffer', vuid: 'VUID-vkBindImageMemory-memory-10926' };
  const pair = (ofBuffer: string, ofImage: string, summary: string, check: BindRule['check']): BindRule =>
    rule(
      kind === 'buffer' ? `VUID-vkBindBufferMemory-${ofBuffer}` : `VUID-vkBindImageMemory-${ofImage}`,
      summary,
      check,
    );

  return [
    pair('buffer-07459', 'image-07460', `The ${kind} is not bound yet`, isUnbound),
    pair('memoryOffset-01031', 'memoryOffset-01046', `The ${kind} starts inside its memory`, (_, memory, offset) =>
      // Memory that is exported as an image's hardware buffer has a size that only the driver knows.
      memory.size === 0 ? undefined : startsInside(memory, offset),
    ),
    pair('size-01037', 'size-01049', `The ${kind} ends inside its memory`, endsInside),
    pair('memoryOffset-01036', 'memoryOffset-01048', `The ${kind} is aligned`, isAligned),
    pair('memory-01035', 'memory-01047', `The ${kind} allows the memory's type`, allowsType),

    pair('buffer-01030', 'image-01045', `The ${kind} is not sparse`, ({ createInfo }) => {
      if (createInfo.flags & sparse) return { path: kind, message: 'is sparse; bind it with vkQueueBindSparse' };
    }),

    pair('buffer-01444', 'image-01445', `The ${kind} gets dedicated memory if it requires that`, (resource, memory) => {
      if (resource.memoryRequirements.requiresDedicatedAllocation && !isDedicatedTo(resource, memory)) {
        return {
          path: kind,
          message: 'requires dedicated memory; allocate that with a VkMemoryDedicatedAllocateInfo for it',
        };
      }
    }),

    pair(
      'memory-01508',
      'memory-02628',
      `Dedicated memory holds its own ${kind}, at offset 0`,
      (resource, memory, offset) => {
        if (memory.dedicated === undefined) return;
        if (!isDedicatedTo(resource, memory)) {
          const fault = { path: 'memory', message: 'is dedicated to another resource; allocate other memory' };
          return memory.dedicated.role === otherKind.role ? { ...fault, currentVuid: otherKind.vuid } : fault;
        }
        if (offset !== 0) return { path: 'offset', message: `is ${offset}, but the memory is dedicated; give 0` };
      },
    ),

    pair(
      'None-01898',
      'None-01901',
      `A protected ${kind} gets protected memory`,
      ({ createInfo }, { propertyFlags }) => {
        if (createInfo.flags & isProtected && (propertyFlags & PROTECTED_MEMORY) === 0) {
          return { path: 'memory', message: `is not protected, but the ${kind} is; allocate from a 'protected' type` };
        }
      },
    ),

    pair(
      'None-01899',
      'None-01902',
      `Any other ${kind} gets unprotected memory`,
      ({ createInfo }, { propertyFlags }) => {
        if (propertyFlags & PROTECTED_MEMORY && (createInfo.flags & isProtected) === 0) {
          return { path: 'memory', message: `is protected, but the ${kind} is not; allocate from another type` };
        }
      },
    ),

    pair(
      'memory-02726',
      'memory-02728',
      `Exportable memory shares a handle type with its ${kind}`,
      ({ createInfo }, { exportTypes }) => {
        if (exportTypes !== 0 && (exportTypes & createInfo.handleTypes) === 0) {
          const problem = `exports ${handleTypes.show(exportTypes)}, but the ${kind}'s handleTypes are`;
          return {
            path: 'memory',
            message: `${problem} ${handleTypes.show(createInfo.handleTypes)}; create it with one of those`,
          };
        }
      },
    ),

    pair(
      'memory-02985',
      'memory-02989',
      `The ${kind} has the handle type that its memory was imported as`,
      (resource, memory) => {
        if (memory.importKind !== 'android') return wasCreatedForImport(resource, memory);
      },
    ),

    pair(
      'memory-02986',
      'memory-02990',
      `The ${kind} in an imported hardware buffer has that handle type`,
      (resource, memory) => {
        if (memory.importKind === 'android') return wasCreatedForImport(resource, memory);
      },
    ),

    pair(
      'descriptorBufferCaptureReplay-08112',
      'descriptorBufferCaptureReplay-08113',
      `If its descriptors are replayed, the ${kind} gets addressable memory`,
      ({ createInfo }, memory) => {
        if (createInfo.flags & replaysDescriptors) return needsFlag('device-address', memory, 'replaying descriptors');
      },
    ),

    pair(
      'buffer-09201',
      'image-09202',
      `If its descriptors are replayed, the ${kind} gets replayable memory`,
      ({ createInfo }, memory) => {
        if (createInfo.flags & replaysDescriptors)
          return needsFlag('device-address-capture-replay', memory, 'replaying descriptors');
      },
    ),
  ];
}

const made: Partial<Record<ResourceKind, readonly BindRule[]>> = {};

/** Made on first use, since most programs bind only what {@link isPlainlyValid}. */
export function bindRules(kind: ResourceKind): readonly BindRule[] {
  return (made[kind] ??= kind === 'buffer' ? bufferRules() : imageRules());
}

function bufferRules(): BindRule[] {
  return [
    ...rulesOf('buffer'),

    rule(
      'VUID-vkBindBufferMemory-bufferDeviceAddress-03339',
      'A buffer with a device address gets addressable memory',
      ({ createInfo }, memory) => {
        if (createInfo.usage & ADDRESS_USAGE && memory.capabilities.features.bufferDeviceAddress) {
          return needsFlag('device-address', memory, "the usage 'shader-device-address'");
        }
      },
    ),

    rule(
      'VUID-vkBindBufferMemory-buffer-11408',
      'A descriptor heap gets addressable memory',
      ({ createInfo }, memory) => {
        if (createInfo.usage & DESCRIPTOR_HEAP_USAGE)
          return needsFlag('device-address', memory, "the usage 'descriptor-heap'");
      },
    ),

    rule(
      'VUID-vkBindBufferMemory-bufferDeviceAddressCaptureReplay-09200',
      'A buffer with a replayed address gets replayable memory',
      ({ createInfo }, memory) => {
        const flag = 'device-address-capture-replay';
        if (
          createInfo.flags & CREATE_FLAGS.buffer.values[flag] &&
          memory.capabilities.features.bufferDeviceAddressCaptureReplay
        ) {
          return needsFlag(flag, memory, 'a buffer with that flag');
        }
      },
    ),
  ];
}

function imageRules(): BindRule[] {
  return [
    ...rulesOf('image'),

    rule('VUID-vkBindImageMemory-image-01608', 'The image is not disjoint', ({ createInfo }) => {
      if (createInfo.flags & CREATE_FLAGS.image.values.disjoint) {
        return { path: 'image', message: "was created with 'disjoint'; bind each plane with vkBindImageMemory2" };
      }
    }),
  ];
}
