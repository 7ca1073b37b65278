// The one way to vkAllocateMemory: read the request, resolve its objects, check it, encode it, call.
import { VkmemError } from '../base/errors.js';
import { DMA_BUF } from '../chain/handle-types.js';
import { parseAllocateInfo, resolveRequest } from '../chain/parse.js';
import type { Reference } from '../chain/reference.js';
import type { Request } from '../chain/request.js';
import type { Payload } from '../handles/inspect.js';
import { checkRequest, validateRequest, type ValidationResult } from '../validate/check.js';
import { readFacts, type GivenFacts } from '../validate/read-facts.js';
import { Block, refuse } from './block.js';
import type { Context } from './context.js';
import { blameFdLimit } from './fd-limit.js';
import { Inquiry, Lookup } from './inquiry.js';
import { connect } from './native.js';
import type { DeviceResource } from './resource.js';

const QUEUE_FAMILY_EXTERNAL = 0xfffffffe;
const QUEUE_FAMILY_FOREIGN = 0xfffffffd;

export function validateInfo(context: Context, info: unknown, facts: unknown): ValidationResult {
  const request = parseAllocateInfo(info);
  const given = readFacts(facts);
  resolve(context, request);
  return validateRequest(request, context.capabilities, given, new Inquiry(context));
}

/** `payload` marks an import by descriptor. That may come from a peer, so it is checked with `validate: false` too. */
export function allocateBlock(context: Context, info: unknown, facts?: unknown, payload?: Payload): Block {
  const request = parseAllocateInfo(info);
  const given = readFacts(facts);
  const { host } = resolve(context, request);
  if (context.validate || payload !== undefined) {
    refuse('vkAllocateMemory', checkRequest(request, context.capabilities, given, new Inquiry(context, payload)));
    checkRawHandles(context, request, given);
  }

  const { native } = context;
  connect().encoder.encode(request);
  const block = new Block(context, allocate(context, request), request, dedicatedResource(context, request));
  if (host !== undefined) native.retain(block.id, host);
  if (block.exportTypes !== 0 || block.imported) {
    // A dma-buf with no descriptor is taken to come from another device or driver.
    const foreign =
      block.importType === DMA_BUF && given.descriptor === undefined && context.has('VK_EXT_queue_family_foreign');
    block.outsideFamily = foreign ? QUEUE_FAMILY_FOREIGN : QUEUE_FAMILY_EXTERNAL;
  }
  return block;
}

function resolve(context: Context, request: Request): Lookup {
  const lookup = new Lookup(context);
  context.checkLive();
  resolveRequest(request, lookup);
  return lookup;
}

function allocate({ native, id, ledger, capabilities }: Context, request: Request): number {
  try {
    return native.allocate(id);
  } catch (error) {
    const { allocationSize, memoryTypeIndex, exportTypes } = request;
    const type = capabilities.memoryTypes[memoryTypeIndex];
    if (error instanceof VkmemError && error.code === 'VK_ERROR_OUT_OF_DEVICE_MEMORY' && type !== undefined) {
      const { createdBytes } = ledger.heaps[type.heapIndex]!;
      error.message += `. It asked for ${allocationSize} bytes of heap ${type.heapIndex}, which has ${type.heapSize}, ${createdBytes} of them allocated here`;
    }
    throw exportTypes === 0 ? error : blameFdLimit(error, 'allocate exportable memory');
  }
}

function dedicatedResource(context: Context, { dedicatedInfo }: Request): DeviceResource | undefined {
  const reference = dedicatedInfo?.image ?? dedicatedInfo?.buffer;
  if (reference === undefined) return undefined;
  return (reference.owner as DeviceResource | undefined) ?? context.revealed.get(reference.value as bigint);
}

/** A raw handle that is stale, or another device's, would crash the driver, and no rule can tell. */
function checkRawHandles(context: Context, { dedicatedInfo, dedicatedInfoNV }: Request, given: GivenFacts): void {
  if (context.adopted || given.resource !== undefined) return;
  checkKnown(context, dedicatedInfo?.image ?? dedicatedInfo?.buffer);
  checkKnown(context, dedicatedInfoNV?.image ?? dedicatedInfoNV?.buffer);
}

function checkKnown(context: Context, reference: Reference | undefined): void {
  if (reference === undefined || reference.owner !== undefined) return;
  if (context.revealed.get(reference.value as bigint)?.info.kind === reference.role) return;
  throw new VkmemError(
    'ERR_WRONG_DEVICE',
    `${reference.path} is 0x${reference.value!.toString(16)}, which is no live ${reference.role} of this device; ` +
      'if other native code made it, describe it in facts.resource',
  );
}
