// What the rules of the two dedicated structures share: checks of the resource in a member.
import { ANDROID_BUFFER } from '../../chain/handle-types.js';
import type { ResourceKind } from '../../chain/reference.js';
import type { Request } from '../../chain/request.js';
import type { DeviceCapabilities } from '../capabilities.js';
import { CREATE_FLAGS, differences } from '../create-info.js';
import type { Facts } from '../gather.js';
import type { Resource } from '../read-facts.js';
import { needs, violation, type Finding, type Importing } from '../rule.js';
import { withoutDescriptor } from './payload.js';
import { dedicatedResource } from './support.js';

type DedicatedSlot = 'dedicatedInfo' | 'dedicatedInfoNV';
type Check = (request: Request, device: DeviceCapabilities, facts: Facts) => Finding;

export function namesOneResource(slot: DedicatedSlot): Check {
  return (request) => {
    const link = request[slot];
    if (link?.image && link.buffer) return violation(link, undefined, 'has both an image and a buffer; give only one');
  };
}

/** Makes a rule about one fact of the resource in a member. `fault` gives the message if the rule is broken. */
export function ofResource<Fact extends keyof Resource>(
  slot: DedicatedSlot,
  kind: ResourceKind,
  fact: Fact,
  fault: (value: NonNullable<Resource[Fact]>) => string | false,
): Check {
  return (request, _, facts) => {
    const link = request[slot];
    if (link?.[kind] === undefined) return;
    const value = facts.resource(link[kind])?.[fact];
    if (value === undefined || value === null) return needs(`resource.${fact}`);
    const message = fault(value);
    if (message !== false) return violation(link, kind, message);
  };
}

export function isOfKind(slot: DedicatedSlot, kind: ResourceKind): Check {
  return ofResource(
    slot,
    kind,
    'createInfo',
    (info) => info.kind !== kind && `is no ${kind}; move it to the ${info.kind} member`,
  );
}

export function isNotSparse(kind: ResourceKind): Check {
  const sparse = CREATE_FLAGS[kind].values['sparse-binding'];
  const message = "was created with 'sparse-binding', which rules out dedicated memory; drop the one or the other";
  return ofResource('dedicatedInfo', kind, 'createInfo', ({ flags }) => (flags & sparse) !== 0 && message);
}

export function isDedicatedNV(kind: ResourceKind): Check {
  const message = 'was not created with dedicatedAllocation set; use VkMemoryDedicatedAllocateInfo for it';
  return ofResource('dedicatedInfoNV', kind, 'dedicatedAllocationNV', (dedicated) => !dedicated && message);
}

/** Where other rules fix the size, to 0 or to the payload's, the resource does not. */
function isSizedElsewhere(request: Request, kind: ResourceKind): boolean {
  const { imported } = request;
  if (imported === undefined) return kind === 'image' && (request.exportTypes & ANDROID_BUFFER) !== 0;
  return imported.kind === 'android' || imported.kind === 'screen' || request.ignoresSize;
}

/** The core structure allows more memory than the resource requires. */
export function holdsResource(kind: ResourceKind): Check {
  return (request, _, facts) => {
    const member = request.dedicatedInfo?.[kind];
    if (member === undefined || isSizedElsewhere(request, kind)) return;
    const resource = facts.resource(member);
    if (request.allocationSize < (resource?.size ?? Infinity)) return hasSizeOf(request, resource, member.path);
  };
}

export function hasResourceSizeNV(kind: ResourceKind): Check {
  return (request, _, facts) => {
    const member = request.dedicatedInfoNV?.[kind];
    if (member !== undefined && !request.ignoresSize) return hasSizeOf(request, facts.resource(member), member.path);
  };
}

export function hasSizeOf(request: Request, resource: Resource | undefined, path: string): Finding {
  if (resource?.size === undefined) return needs('resource.size');
  if (request.allocationSize !== resource.size) {
    const problem = `is ${request.allocationSize}, but ${path} requires ${resource.size} bytes`;
    return violation(request, 'allocationSize', `${problem}; give its memoryRequirements.size`);
  }
}

export function isPayloadResource(slot: DedicatedSlot, kind: ResourceKind, request: Request, facts: Facts): Finding {
  const link = request[slot];
  if (link?.[kind] === undefined || request.imported === undefined) return;
  if (facts.descriptor === undefined) return withoutDescriptor(facts);
  const { dedicated, resource } = facts.descriptor;
  if (!dedicated) {
    return violation(link, kind, 'makes the import dedicated, but the payload is not dedicated; drop the structure');
  }
  if (resource === undefined) return needs('descriptor.resource');
  if (resource.kind !== kind) {
    return violation(link, kind, `is given, but the payload is dedicated to its ${resource.kind}; give one like that`);
  }
  const createInfo = facts.resource(link[kind])?.createInfo;
  if (createInfo === undefined) return needs('resource.createInfo');
  const wrong = differences(createInfo, resource);
  if (wrong.length > 0) {
    return violation(
      link,
      kind,
      `differs from the payload's ${kind}: ${wrong.join('; ')}; create it as the descriptor says`,
    );
  }
}

/** The specification words one direction only, but a driver may lay dedicated memory out differently in either. */
export function matchesPayload(kind: ResourceKind, types: number) {
  return (request: Importing, _: DeviceCapabilities, facts: Facts): Finding => {
    if ((request.imported.handleType & types) === 0) return;
    if (dedicatedResource(request) !== undefined) return isPayloadResource('dedicatedInfo', kind, request, facts);
    if (facts.descriptor?.dedicated && (facts.descriptor.resource?.kind ?? 'buffer') === kind) {
      const advice = `add a VkMemoryDedicatedAllocateInfo with a ${kind} created as the descriptor says`;
      return violation(request, 'pNext', `makes the import not dedicated, but the payload is dedicated; ${advice}`);
    }
  };
}
