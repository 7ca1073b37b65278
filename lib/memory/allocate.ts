// The one way to vkAllocateMemory: read the request, resolve its objects, check it, encode it, call.
import { throwIfViolated, VkmemError } from '../base/errors.js';
import { DMA_BUF } from '../chain/handle-types.js';
import { parseAllocateInfo, resolveRequest } from '../chain/parse.js';
import type { Reference } from '../chain/reference.js';
import type { Request } from '../chain/request.js';
import { vulkanAddon } from '../driver/native.js';
import type { Payload } from '../handles/inspect.js';
import { WINDOWS } from '../handles/native.js';
import { checkRequest, validateRequest, type ValidationResult } from '../validate/check.js';
import { readFacts, type GivenFacts } from '../validate/read-facts.js';
import { Block } from './block.js';
import type { MemoryContext, Resource } from './context.js';
import { ChainResolver, DriverQueries } from './driver-queries.js';
import { explainFailedAllocation } from './refusals.js';

const QUEUE_FAMILY_EXTERNAL = 0xfffffffe;
const QUEUE_FAMILY_FOREIGN = 0xfffffffd;

export function validateInfo(context: MemoryContext, info: unknown, facts: unknown): Required<ValidationResult> {
  const request = parseAllocateInfo(info);
  const given = readFacts(facts);
  resolve(context, request);
  return validateRequest(request, context.device.capabilities, given, new DriverQueries(context));
}

/** `payload` marks an import by descriptor. That may come from a peer, so it is checked with `validate: false` too. */
export function allocateBlock(context: MemoryContext, info: unknown, facts?: unknown, payload?: Payload): Block {
  const request = parseAllocateInfo(info);
  const given = readFacts(facts);
  const { host } = resolve(context, request);
  if (context.device.validate || payload !== undefined) {
    throwIfViolated(
      'vkAllocateMemory',
      checkRequest(request, context.device.capabilities, given, new DriverQueries(context, payload)),
    );
    checkRawHandles(context, request, given);
  }

  const { native } = context.device;
  vulkanAddon().encoder.encode(request);
  const block = new Block(context, allocate(context, request), request, dedicatedResource(context, request));
  if (host !== undefined) native.retain(block.id, host);
  try {
    if (block.external) prepareExternal(block, request, given);
    return block;
  } catch (error) {
    block.free();
    throw error;
  }
}

function prepareExternal(block: Block, { imported }: Request, { descriptor }: GivenFacts): void {
  const { device, importType, exportTypes } = block;
  // VK_QUEUE_FAMILY_EXTERNAL stands only for the same device and driver, and a dma-buf may go to any. Both sides have
  // to agree, so an import of any type follows what its resource could be exported as.
  const types = importType | exportTypes | (descriptor?.resource?.handleTypes ?? 0);
  const foreign = (types & DMA_BUF) !== 0 && device.has('VK_EXT_queue_family_foreign');
  block.externalQueueFamily = foreign ? QUEUE_FAMILY_FOREIGN : QUEUE_FAMILY_EXTERNAL;
  if (importType === DMA_BUF && !WINDOWS) {
    const ours =
      descriptor?.deviceUUID === device.profile.deviceUUID && descriptor.driverUUID === device.profile.driverUUID;
    block.exports.keepDmaBuf(Number(imported!.handle!.value), !ours);
  }
  if (device.profile.driver.startsWith('V3DV') && block.mappable) block.mapping.guardAgainstUnmappingFree();
}

function resolve(context: MemoryContext, request: Request): ChainResolver {
  const resolver = new ChainResolver(context);
  context.device.checkLive();
  resolveRequest(request, resolver);
  return resolver;
}

function allocate(context: MemoryContext, request: Request): number {
  try {
    return context.device.native.allocate(context.device.id);
  } catch (error) {
    throw explainFailedAllocation(error, context, request);
  }
}

function dedicatedResource(context: MemoryContext, { dedicatedInfo }: Request): Resource | undefined {
  const reference = dedicatedInfo?.image ?? dedicatedInfo?.buffer;
  if (reference === undefined) return undefined;
  return context.users.findResource(reference.owner ?? (reference.value as bigint));
}

/** A raw handle that is stale, or another device's, would crash the driver, and no rule can tell. */
function checkRawHandles(context: MemoryContext, { dedicatedInfo, dedicatedInfoNV }: Request, given: GivenFacts): void {
  if (context.device.adopted || given.resource !== undefined) return;
  checkKnown(context, dedicatedInfo?.image ?? dedicatedInfo?.buffer);
  checkKnown(context, dedicatedInfoNV?.image ?? dedicatedInfoNV?.buffer);
}

function checkKnown(context: MemoryContext, reference: Reference | undefined): void {
  if (reference === undefined || reference.owner !== undefined) return;
  if (context.users.findResource(reference.value as bigint)?.info.kind === reference.role) return;
  throw new VkmemError(
    'ERR_WRONG_DEVICE',
    `${reference.path} is 0x${reference.value!.toString(16)}, which is no live ${reference.role} of this device; ` +
      'if other native code made it, describe it in facts.resource',
  );
}
