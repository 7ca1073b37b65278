// The messages of a stream, version 1, as docs/formats.md gives them. Members that are not known here are ignored.
import { show } from '../base/arguments.js';
import { VkmemError } from '../base/errors.js';
import { imageLayouts } from '../vk/generated/enums.js';
import { DELIVERIES } from './options.js';
import type { Delivery } from './slots.js';

export const STREAM_VERSION = 1;

export type SubscriberMessage =
  | { type: 'subscribe'; version: number; delivery: Delivery }
  | { type: 'next'; after: number | null; release?: number | undefined }
  | { type: 'cancel' }
  | { type: 'release'; sequence: number };

export interface FrameMessage {
  type: 'frame';
  slot: number;
  sequence: number;
  message?: unknown;
  /** `VkImageLayout`, for an image. */
  layout?: number | undefined;
  /** Of the slot's semaphore, in decimal digits: it has 64 bits. */
  value?: string | undefined;
}

export type PublisherMessage =
  | { type: 'publish'; version: number }
  | FrameMessage
  | { type: 'free'; slot: number }
  | { type: 'error'; reason: string };

type Check = (value: unknown) => boolean;
type Members<Message extends { type: string }> = Readonly<Record<Message['type'], Readonly<Record<string, Check>>>>;

const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;

const FROM_SUBSCRIBER: Members<SubscriberMessage> = {
  subscribe: { delivery: (value) => DELIVERIES.includes(value as Delivery) },
  next: {
    after: (value) => value === null || isCount(value),
    release: (value) => value === undefined || isCount(value),
  },
  cancel: {},
  release: { sequence: isCount },
};

const FROM_PUBLISHER: Members<PublisherMessage> = {
  publish: {},
  frame: {
    slot: isCount,
    sequence: isCount,
    layout: (value) => value === undefined || (isCount(value) && imageLayouts.nameOf(value as number) !== undefined),
    value: (value) =>
      value === undefined || (typeof value === 'string' && /^\d{1,20}$/.test(value) && BigInt(value) < 2n ** 64n),
  },
  free: { slot: isCount },
  error: { reason: (value) => typeof value === 'string' },
};

export function readSubscriberMessage(message: unknown): SubscriberMessage {
  return read(message, FROM_SUBSCRIBER, 'subscriber');
}

export function readPublisherMessage(message: unknown): PublisherMessage {
  return read(message, FROM_PUBLISHER, 'publisher');
}

type Side = 'subscriber' | 'publisher';

export function streamError(side: Side, problem: string): VkmemError {
  return new VkmemError('ERR_PROTOCOL', `The ${side} ${problem}; it must speak vkmem's stream protocol`);
}

function read<Message extends { type: string }>(given: unknown, known: Members<Message>, side: Side): Message {
  const message = (given ?? {}) as Readonly<Record<string, unknown>>;
  const { type, version } = message;
  if (typeof type !== 'string' || !Object.hasOwn(known, type)) {
    throw streamError(side, `sent a message whose type is ${show(type)}`);
  }
  if ((type === 'subscribe' || type === 'publish') && version !== STREAM_VERSION) {
    throw new VkmemError(
      'ERR_UNKNOWN_VERSION',
      `The ${side} speaks version ${show(version)} of the stream protocol, but its peer ${STREAM_VERSION}; update vkmem`,
    );
  }
  const members = known[type as Message['type']];
  for (const name in members) {
    if (!members[name]!(message[name])) {
      throw streamError(side, `sent a '${type}' message whose ${name} is ${show(message[name])}`);
    }
  }
  return given as Message;
}
