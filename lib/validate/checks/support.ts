// What the rules of export and import share: whether the device knows a handle type, and what it can do with it.
import { bitsOf } from '../../base/bits.js';
import { isOneOf } from '../../chain/handle-types.js';
import type { Link } from '../../chain/link.js';
import type { Reference } from '../../chain/reference.js';
import type { Request } from '../../chain/request.js';
import { externalFeatures, handleTypes, handleTypesNV, imageTilings } from '../../vk/generated/enums.js';
import { HANDLE_TYPE_EXTENSIONS, handleTypesOf } from '../../vk/handle-type-extensions.js';
import { UNSUPPORTED, type DeviceCapabilities, type ExternalMemoryProperties, type Support } from '../capabilities.js';
import type { Facts } from '../gather.js';
import { violation, type Finding, type Importing } from '../rule.js';
import { hex, showType } from '../show.js';

export const {
  exportable: EXPORTABLE,
  importable: IMPORTABLE,
  'dedicated-only': DEDICATED_ONLY,
} = externalFeatures.values;

/** The buffer, image or tensor that one of the dedicated structures names. */
export function dedicatedResource({ dedicatedInfo, dedicatedInfoNV, dedicatedTensor }: Request): Reference | undefined {
  const own = dedicatedInfo?.image ?? dedicatedInfo?.buffer;
  return own ?? dedicatedInfoNV?.image ?? dedicatedInfoNV?.buffer ?? dedicatedTensor?.tensor;
}

/** Support for the resource that the memory is for; while that is unknown, for each kind that it may be. */
export function candidates(request: Request, { typical }: DeviceCapabilities, facts: Facts): readonly Support[] {
  const member = dedicatedResource(request);
  const resource = facts.resource(member);
  if (resource?.support !== undefined) return [resource.support];
  const info = resource?.createInfo;
  if (info?.kind === 'image') return info.tiling === imageTilings.values.optimal ? typical.optimal : typical.linear;
  const kind = member?.role ?? info?.kind;
  return kind === 'buffer' ? typical.buffer : kind === 'image' ? typical.image : typical.either;
}

export function externalOf(support: Support, device: DeviceCapabilities, handleType: number): ExternalMemoryProperties {
  return isOneOf(handleType, device.handleTypes) ? support.external(handleType) : UNSUPPORTED;
}

/** Those of `types` for which `support` has `feature`. */
export function typesWith(feature: number, types: number, support: Support, device: DeviceCapabilities): number {
  let found = 0;
  for (const type of bitsOf(types)) {
    if (externalOf(support, device, type).features & feature) found |= type;
  }
  return found;
}

/** For a message: the handle types that would have done. */
export function showTypesWith(feature: number, supports: readonly Support[], device: DeviceCapabilities): string {
  return handleTypes.show(
    supports.reduce((all, each) => all | typesWith(feature, device.handleTypes, each, device), 0),
  );
}

export function isImportable(request: Importing, device: DeviceCapabilities, facts: Facts): Finding {
  const { link, handleType, member } = request.imported;
  const supports = candidates(request, device, facts);
  let onlyIfDedicated = false;
  for (const support of supports) {
    const { features } = externalOf(support, device, handleType);
    if ((features & IMPORTABLE) === 0) continue;
    if ((features & DEDICATED_ONLY) === 0 || dedicatedResource(request) !== undefined) return;
    onlyIfDedicated = true;
  }
  const problem = onlyIfDedicated
    ? 'which needs a dedicated allocation here; add a VkMemoryDedicatedAllocateInfo with the resource'
    : `which the device does not support here; it imports ${showTypesWith(IMPORTABLE, supports, device)}`;
  return violation(
    link,
    'handleType' in link ? 'handleType' : member,
    `asks to import ${showType(handleType)}, ${problem}`,
  );
}

export function areKnownTypes(link: Link, member: string, types: number, device: DeviceCapabilities): Finding {
  const rest = (types & ~device.handleTypes) >>> 0;
  if (rest === 0) return;
  const [first] = handleTypes.namesOf(rest);
  if (first === undefined)
    return violation(link, member, `has the bits ${hex(rest)}, which are no handle types; clear them`);
  const extension = HANDLE_TYPE_EXTENSIONS[first];
  const named = handleTypes.show(rest & handleTypesOf([extension]));
  return violation(link, member, `has ${named}, but ${extension} is not enabled; choose another type`);
}

export function isKnownType(link: Link & { readonly handleType: number }, device: DeviceCapabilities): Finding {
  const { handleType } = link;
  if ((handleType & (handleType - 1)) === 0) return areKnownTypes(link, 'handleType', handleType, device);
  return violation(link, 'handleType', `is ${handleTypes.show(handleType)}; give exactly one handle type`);
}

export function areKnownTypesNV(link: Link, member: string, types: number): Finding {
  const unknown = handleTypesNV.unknownBits(types);
  if (unknown !== 0)
    return violation(link, member, `has the bits ${hex(unknown)}, which are no NV handle types; clear them`);
}

/** Whether the structure can take its handle type. */
export function isTypeIn(link: Link & { readonly handleType: number }, allowed: number): Finding {
  if (!isOneOf(link.handleType, allowed)) {
    const problem = `is ${showType(link.handleType)}, which ${link.at.structure.name} cannot take`;
    return violation(link, 'handleType', `${problem}; give one of ${handleTypes.show(allowed)}`);
  }
}
