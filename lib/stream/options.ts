import { boolean, integer, oneOf, options, wrongType } from '../base/arguments.js';
import { checkSignal } from '../base/wait.js';
import type { ChannelOptions } from '../channel/options.js';
import type { Device } from '../device/index.js';
import { MOST_FRAMES, type Delivery } from './slots.js';
import type { FrameResource } from './transport.js';

/** The options of `publish`. */
export interface PublishOptions<Resource extends FrameResource = FrameResource> {
  /** Makes one more frame: a new exportable buffer or image, which the publisher owns from then on. */
  readonly create: () => Resource;
  /**
   * How many frames may exist at once, from 1 to 1024. When all are in use, `acquire` waits. Default: 4, and 2 more for
   * each 'latest' subscriber.
   */
  readonly maxFrames?: number | undefined;
  /** Admit subscribers of other users too. Both sides must allow it, and meet at a path. Default: false. */
  readonly allowOtherUsers?: boolean | undefined;
}

/** The options of `subscribe`. The signal covers only that call. */
export interface SubscribeOptions extends ChannelOptions {
  /** Where the frames are imported. */
  readonly device: Device;
  /** 'latest' skips to the newest frame. 'every' skips none, and so makes the producer wait. Default: 'latest'. */
  readonly delivery?: Delivery | undefined;
  /** When the publisher goes away, wait for the next one of that name instead of ending. Default: false. */
  readonly reconnect?: boolean | undefined;
}

/** @internal */
export const DELIVERIES = ['latest', 'every'] as const;

/** @internal */
export function readPublishOptions(given: unknown) {
  const { create, maxFrames, allowOtherUsers } = options(given, 'options', ['create', 'maxFrames', 'allowOtherUsers']);
  return {
    create: readCreate(create, 'options.create'),
    maxFrames: maxFrames === undefined ? undefined : integer(maxFrames, 'options.maxFrames', 1, MOST_FRAMES),
    allowOtherUsers: boolean(allowOtherUsers, 'options.allowOtherUsers', false),
  };
}

/** @internal */
export function readCreate(create: unknown, name: string): () => unknown {
  if (typeof create !== 'function') throw wrongType('a function that makes a buffer or an image', name, create);
  return create as () => unknown;
}

/** @internal */
export function readSubscribeOptions(given: unknown) {
  const keys = ['device', 'delivery', 'reconnect', 'allowOtherUsers', 'signal'] as const;
  const { device, delivery = 'latest', reconnect, allowOtherUsers, signal } = options(given, 'options', keys);
  if (typeof (device as Partial<Device> | null | undefined)?.importImage !== 'function') {
    throw wrongType('a Device', 'options.device', device);
  }
  return {
    device: device as Device,
    delivery: oneOf(delivery, 'options.delivery', DELIVERIES),
    reconnect: boolean(reconnect, 'options.reconnect', false),
    allowOtherUsers: boolean(allowOtherUsers, 'options.allowOtherUsers', false),
    signal: checkSignal(signal),
  };
}
