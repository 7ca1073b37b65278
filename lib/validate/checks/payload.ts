// What the rules of the eight imports share: comparing a request with what is known of its payload.
import { hasBit } from '../../base/bits.js';
import { isOneOf } from '../../chain/handle-types.js';
import type { Link } from '../../chain/link.js';
import type { DeviceCapabilities } from '../capabilities.js';
import type { Facts } from '../gather.js';
import { needs, violation, type Fault, type Finding, type Importing, type Rule } from '../rule.js';
import { showIndices, showType } from '../show.js';

/** For a rule that speaks only of payloads that Vulkan created. */
export function withoutDescriptor({ payload }: Facts): Finding {
  return payload.foreign ? undefined : needs('descriptor');
}

export function sameUUID(given: string, ours: string): boolean {
  return given === ours || given.toLowerCase() === ours;
}

export function isLive(link: Link, member: string, what: string, valid: boolean | undefined): Finding {
  if (valid === undefined) return needs('payload.valid');
  if (!valid) return violation(link, member, `is not a live ${what}; pass one that is still open`);
}

export function isHandleOfItsType(
  { imported }: Importing,
  _: DeviceCapabilities,
  { descriptor, valid }: Facts,
): Finding {
  const { link, member, handleType, handle } = imported;
  // An ExternalHandle and a descriptor each say what they are; 0 is a raw handle, which does not.
  const claimed = handle !== undefined && handle.handleType !== 0 ? handle.handleType : handleType;
  const actual = claimed === handleType ? (descriptor?.handleType ?? handleType) : claimed;
  if (actual !== handleType) {
    const problem = `is of type ${showType(actual)}, but handleType is ${showType(handleType)}`;
    return violation(link, member, `${problem}; import it as what it is`);
  }
  if (valid !== true) return isLive(link, member, `${showType(handleType)} payload`, valid);
}

function hasSame(uuid: 'deviceUUID' | 'driverUUID', advice: string) {
  return ({ imported }: Importing, { profile }: DeviceCapabilities, facts: Facts): Finding => {
    if (facts.descriptor === undefined) return withoutDescriptor(facts);
    if (!sameUUID(facts.descriptor[uuid], profile[uuid])) {
      const problem = `comes from ${uuid} ${facts.descriptor[uuid]}, but this device's is ${profile[uuid]}`;
      return violation(imported.link, imported.member, `${problem}; ${advice}`);
    }
  };
}

export const isFromThisDevice = hasSame('deviceUUID', 'open the device by that UUID');
export const isFromThisDriver = hasSame('driverUUID', 'run both sides on the same driver and version');

export function fitsPayload(request: Importing, _: DeviceCapabilities, { capacity }: Facts): Finding {
  if (request.ignoresSize) return;
  if (capacity === undefined) return needs('payload.size');
  if (request.allocationSize > capacity) {
    const problem = `is ${request.allocationSize}, but the payload holds only ${capacity} bytes`;
    return violation(request, 'allocationSize', `${problem}; import no more than was allocated`);
  }
}

/** No rule of its own forbids an empty import, but a driver may answer one with success and no memory. */
export function fillsPartOfPayload(request: Importing, device: DeviceCapabilities, facts: Facts): Finding {
  if (request.allocationSize > 0) return fitsPayload(request, device, facts);
  return violation(request, 'allocationSize', 'is 0, but no payload is empty; import at least one byte');
}

export function hasSize(request: Importing, size: number | undefined, of: string): Finding {
  if (size === undefined) return needs('payload.size');
  if (request.allocationSize !== size) {
    return violation(
      request,
      'allocationSize',
      `is ${request.allocationSize}, but ${of} has ${size} bytes; give that size`,
    );
  }
}

/** An opaque payload has to be imported just as it was allocated. */
export function isAsAllocated(request: Importing, device: DeviceCapabilities, facts: Facts): Finding {
  const { allocationSize, memoryTypeIndex } = request;
  const { descriptor, capacity } = facts;
  if (
    capacity !== undefined &&
    allocationSize > capacity &&
    allocationSize === (descriptor ?? request).allocationSize
  ) {
    return fitsPayload(request, device, facts);
  }
  if (descriptor === undefined) {
    if (allocationSize > 0) return withoutDescriptor(facts);
    return violation(
      request,
      'allocationSize',
      'is 0, but no payload is empty; give the size that it was allocated with',
    );
  }
  if (allocationSize === descriptor.allocationSize && memoryTypeIndex === descriptor.memoryTypeIndex) return;
  return (['allocationSize', 'memoryTypeIndex'] as const).flatMap((member): Fault | [] => {
    if (request[member] === descriptor[member]) return [];
    const problem = `is ${request[member]}, but the payload was allocated with ${descriptor[member]}`;
    return violation(request, member, `${problem}; give the descriptor's ${member}`);
  });
}

export function isAllowedType(request: Importing, _: DeviceCapabilities, { memoryTypeBits }: Facts): Finding {
  if (memoryTypeBits === undefined) return needs('payload.memoryTypeBits');
  if (!hasBit(memoryTypeBits, request.memoryTypeIndex)) {
    const problem = `is ${request.memoryTypeIndex}, but the payload allows the memory types ${showIndices(memoryTypeBits)}`;
    const advice = memoryTypeBits === 0 ? 'check that it is of the handle type given' : 'choose one of those';
    return violation(request, 'memoryTypeIndex', `${problem}; ${advice}`);
  }
}

/** For rules that speak of foreign payloads: one with a descriptor is Vulkan's own. */
export function isAllowedTypeIfForeign(request: Importing, device: DeviceCapabilities, facts: Facts): Finding {
  if (facts.descriptor === undefined) return isAllowedType(request, device, facts);
}

/** Narrows a check to some handle types. */
export function onlyFor(types: number, check: Rule<Importing>['check']): Rule<Importing>['check'] {
  return (request, device, facts) =>
    isOneOf(request.imported.handleType, types) ? check(request, device, facts) : undefined;
}
