// A driver that refuses memory gives only a result code. These find the cause, where it can be seen from outside.
import { VulkanError } from '../base/errors.js';
import { DMA_BUF } from '../chain/handle-types.js';
import type { Request } from '../chain/request.js';
import { explainFdLimit } from '../driver/fd-limit.js';
import { inspectPayload } from '../handles/inspect.js';
import { WINDOWS } from '../handles/native.js';
import { warningsFor } from '../validate/warnings.js';
import type { DeviceProfile } from '../vk/profile.js';
import type { MemoryContext } from './context.js';

const MIB = 2 ** 20;
const OWNER_MAY_WRITE = 0o200;

/** The error to throw for a failure of vkAllocateMemory. */
export function explainFailedAllocation(error: unknown, { device, usage }: MemoryContext, request: Request): unknown {
  if (!(error instanceof VulkanError)) return error;
  const { allocationSize, memoryTypeIndex, exportTypes, imported } = request;
  if (imported?.handleType === DMA_BUF)
    return explainRefusedDmaBuf(error, Number(imported.handle!.value), allocationSize);

  let explained = error;
  const type = device.capabilities.memoryTypes[memoryTypeIndex];
  if (error.code === 'VK_ERROR_OUT_OF_DEVICE_MEMORY' && type !== undefined) {
    const { createdBytes } = usage.heaps[type.heapIndex]!;
    const limit = exportTypes === 0 ? undefined : exceededExportLimit(device.profile, allocationSize);
    const heap = `heap ${type.heapIndex}, which has ${type.heapSize}, ${createdBytes} of them allocated here`;
    const warnings = warningsFor(request, device.capabilities).map(({ path, message }) => `${path} ${message}`);
    const sentences = [limit ?? adviceOf(error), `It asked for ${allocationSize} bytes of ${heap}`, ...warnings];
    explained = withAdvice(error, sentences.join('. '));
  }
  return exportTypes === 0 ? explained : explainFdLimit(explained, 'allocate exportable memory');
}

/** `asked` is the size of the import, and is left out where the driver was only asked about the fd. */
export function explainRefusedDmaBuf(error: unknown, fd: number, asked?: number): unknown {
  if (!(error instanceof VulkanError) || WINDOWS) return error;
  const size = sizeOf(fd);
  const part = asked === undefined ? '' : `${asked} bytes of `;
  const refusal = `the driver refused ${part}a dma-buf that holds ${size ?? 'an unknown number of'} bytes`;

  let advice = adviceOf(error);
  if (size !== undefined && asked !== undefined && asked > size) {
    advice = 'import no more than it holds';
  } else if (isReadOnly(fd)) {
    advice =
      'the fd is read-only, and some drivers need to write; have it exported with O_RDWR ' +
      "(in V4L2 that is VIDIOC_EXPBUF's flags, and in DRM it is DRM_RDWR)";
  } else if (error.code === 'VK_ERROR_INVALID_EXTERNAL_HANDLE') {
    advice = 'check that the fd is a dma-buf and no memfd, and that this device can reach the memory of its producer';
  }
  return withAdvice(error, advice === '' ? refusal : `${refusal}; ${advice}`);
}

/**
 * Says so if `size` is more than the device can export at once. Where it can open /dev/udmabuf, lavapipe makes all its
 * exportable memory there, for opaque fds too, and reports that module's size limit as a full heap (lp_texture.c).
 */
export function exceededExportLimit({ driver }: DeviceProfile, size: number): string | undefined {
  if (WINDOWS || !driver.startsWith('llvmpipe')) return undefined;
  const { accessSync, constants, readFileSync } = process.getBuiltinModule('node:fs');
  try {
    accessSync('/dev/udmabuf', constants.R_OK | constants.W_OK);
    const limit = Number(readFileSync('/sys/module/udmabuf/parameters/size_limit_mb', 'latin1')) * MIB;
    // An opaque fd starts with a header, so that it cannot hold quite as much as the limit.
    if (size + MIB <= limit) return undefined;
    return (
      `this driver exports through the kernel's udmabuf, which allows ${limit} bytes at most; ` +
      'split the data, or raise the kernel parameter udmabuf.size_limit_mb'
    );
  } catch {
    return undefined;
  }
}

/** With `validate: false` the fd may be anything at all, and the driver's refusal is still the error to report. */
function sizeOf(fd: number): number | undefined {
  try {
    return inspectPayload({ type: 'dma-buf', value: fd }).size;
  } catch {
    return undefined;
  }
}

/** An fd's link in /proc has the permissions that the fd was opened with. */
function isReadOnly(fd: number): boolean {
  const link = process.getBuiltinModule('node:fs').lstatSync(`/proc/self/fd/${fd}`, { throwIfNoEntry: false });
  return link !== undefined && (link.mode & OWNER_MAY_WRITE) === 0;
}

// A VulkanError's message is the call and its result, and after a colon the advice that is usual for that result.

function adviceOf({ message }: VulkanError): string {
  return message.split(': ').slice(1).join(': ');
}

/** A new error, because the stack of the old one quotes its message. */
function withAdvice({ code, message }: VulkanError, advice: string): VulkanError {
  return new VulkanError(code, `${message.split(': ')[0]!}: ${advice}`);
}
