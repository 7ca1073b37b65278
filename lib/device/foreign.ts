// Payloads that no Vulkan export made: host memory, dma-bufs and Direct3D resources.
import { integer, outOfRange } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { ExternalHandle } from '../handles/external-handle.js';
import { inspectPayload } from '../handles/inspect.js';
import { handleTypes } from '../vk/generated/enums.js';
import { readBytes } from './bytes.js';
import type { Context } from './context.js';
import { queryMemoryTypes } from './inquiry.js';

export function allocateHostMemory(context: Context, size: unknown): Uint8Array<SharedArrayBuffer> {
  const wanted = integer(size, 'size', 1);
  const alignment = hostAlignment(context);
  const length = Math.ceil(wanted / alignment) * alignment;
  const whole = new Uint8Array(new SharedArrayBuffer(length + alignment));
  const start = alignment - Number(context.native.addressOf(whole) % BigInt(alignment));
  return whole.subarray(start, start + length);
}

export function importableMemoryTypes(context: Context, source: unknown): number {
  if (!ExternalHandle.is(source)) {
    const address = context.native.addressOf(readBytes(source, 'source'));
    const alignment = hostAlignment(context);
    if (address === 0n || address % BigInt(alignment) !== 0n)
      throw outOfRange(`an address aligned to ${alignment}`, 'source', address);
    return queryMemoryTypes(context, handleTypes.values['host-allocation'], address);
  }

  context.checkLive();
  const { type } = source;
  if (type.startsWith('opaque-')) {
    throw new VkmemError(
      'ERR_UNSUPPORTED',
      `A driver cannot be asked about '${type}'; use the memoryTypeIndex of its descriptor`,
    );
  }
  if ((context.knownHandleTypes & handleTypes.values[type]) === 0) throw cannotImport(context, type);
  inspectPayload(source);
  return queryMemoryTypes(context, handleTypes.values[type], source.value);
}

function hostAlignment(context: Context): number {
  context.checkLive();
  const alignment = context.profile.limits.minImportedHostPointerAlignment;
  if (alignment === 0) throw cannotImport(context, 'host-allocation');
  return alignment;
}

function cannotImport({ profile }: Context, type: string): VkmemError {
  const known = Object.keys(profile.handleTypes).join(', ') || 'none';
  return new VkmemError(
    'ERR_UNSUPPORTED',
    `${profile.name} has no extension for '${type}'; its handle types are: ${known}`,
  );
}
