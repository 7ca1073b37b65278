// Memory that no Vulkan export made: host memory, dma-bufs and Direct3D resources.
import { integer, outOfRange } from '../base/arguments.js';
import { newBytes, readBytes } from '../base/bytes.js';
import { VkmemError } from '../base/errors.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import { ExternalHandle } from '../handles/external-handle.js';
import { inspectPayload } from '../handles/inspect.js';
import { queryMemoryTypes } from '../memory/driver-queries.js';
import { handleTypes } from '../vk/generated/enums.js';

export function allocateHostMemory(device: LogicalDevice, size: unknown): Uint8Array<SharedArrayBuffer> {
  const wanted = integer(size, 'size', 1);
  const alignment = hostAlignment(device);
  const length = Math.ceil(wanted / alignment) * alignment;
  const whole = newBytes(length + alignment, SharedArrayBuffer);
  const start = alignment - Number(device.native.addressOf(whole) % BigInt(alignment));
  return whole.subarray(start, start + length);
}

export function importableMemoryTypes(device: LogicalDevice, source: unknown): number {
  if (!ExternalHandle.is(source)) {
    const address = device.native.addressOf(readBytes(source, 'source'));
    const alignment = hostAlignment(device);
    if (address === 0n || address % BigInt(alignment) !== 0n)
      throw outOfRange(`an address aligned to ${alignment}`, 'source', address);
    return queryMemoryTypes(device, handleTypes.values['host-allocation'], address);
  }

  device.checkLive();
  const { type } = source;
  if (type.startsWith('opaque-')) {
    throw new VkmemError(
      'ERR_UNSUPPORTED',
      `A driver cannot be asked about '${type}'; use the memoryTypeIndex of its descriptor`,
    );
  }
  if ((device.knownHandleTypes & handleTypes.values[type]) === 0) throw cannotImport(device, type);
  inspectPayload(source);
  return queryMemoryTypes(device, handleTypes.values[type], source.value);
}

function hostAlignment(device: LogicalDevice): number {
  device.checkLive();
  const alignment = device.profile.limits.minImportedHostPointerAlignment;
  if (alignment === 0) throw cannotImport(device, 'host-allocation');
  return alignment;
}

export function cannotImport({ profile }: LogicalDevice, type: string): VkmemError {
  const known = Object.keys(profile.handleTypes).join(', ') || 'none';
  return new VkmemError(
    'ERR_UNSUPPORTED',
    `${profile.name} has no extension for '${type}'; its handle types are: ${known}`,
  );
}
