import { integer, options, outOfRange } from '../base/arguments.js';
import type { LogicalDevice } from '../driver/logical-device.js';
import type { BufferInfo } from '../vk/create-info.js';
import {
  bufferFlags,
  bufferUsages,
  handleTypes,
  type BufferCreateFlag,
  type BufferUsage,
  type HandleType,
} from '../vk/generated/enums.js';
import type { Mask } from '../vk/names.js';
import { checkHandleTypes, throwIfNotEnabled } from './support.js';

/** `VkBufferCreateInfo`. The sharing mode is exclusive. */
export interface BufferOptions {
  /** In bytes. */
  readonly size: number | bigint;
  /** What the buffer is for. Staged `write` and `read` need 'transfer-dst' and 'transfer-src'. */
  readonly usage: Mask<BufferUsage>;
  /** Default: none. */
  readonly flags?: Mask<BufferCreateFlag>;
  /** The handle types of the external memory that it may be bound to. Default: none. */
  readonly handleTypes?: Mask<HandleType>;
}

export const BUFFER_KEYS: readonly string[] = ['size', 'usage', 'flags', 'handleTypes'];

/** `keys` is longer where placement options sit beside the buffer's own. */
export function readBufferInfo(value: unknown, keys = BUFFER_KEYS): BufferInfo {
  const { size, usage, flags, handleTypes: types } = options(value, 'options', keys);
  const info: BufferInfo = {
    kind: 'buffer',
    size: integer(size, 'size', 1),
    usage: bufferUsages.parseMask(usage, 'usage'),
    flags: flags === undefined ? 0 : bufferFlags.parseMask(flags, 'flags'),
    handleTypes: types === undefined ? 0 : handleTypes.parseMask(types, 'handleTypes'),
  };
  if (info.usage === 0) throw outOfRange('at least one buffer usage', 'usage', 0);
  return info;
}

/** 'transfer-src' to 'indirect-buffer', which every device has. */
const CORE_USAGE = 0x1ff;

/** Drivers trust a create info, and this one may come from a peer. */
export function checkBufferInfo(device: LogicalDevice, info: BufferInfo): void {
  throwIfNotEnabled(device, bufferUsages, 'usage', info.usage & ~CORE_USAGE);
  throwIfNotEnabled(device, bufferFlags, 'flags', info.flags);
  if (info.handleTypes !== 0) checkHandleTypes(device, info);
}
