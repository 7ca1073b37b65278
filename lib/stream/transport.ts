// What a protocol provides, to stand behind a Publisher or a Subscription: vkmem's own, or GStreamer's.
import type { DeviceBuffer, DeviceImage } from '../device/index.js';
import type { DeviceSemaphore } from '../sync/semaphore.js';

/** What a frame of a stream is made of. */
export type FrameResource = DeviceBuffer | DeviceImage;

/** Says when a frame's contents are complete: once the timeline semaphore has reached the value. */
export interface FrameReady {
  /** An exportable timeline semaphore. The producer's own stays the producer's to dispose. */
  readonly semaphore: DeviceSemaphore;
  /** What the work on the frame signals. */
  readonly value: bigint;
}

/** @internal A resource with all that one protocol needs to pass it on. Disposing it disposes the resource. */
export interface SharedFrame extends Disposable {
  readonly resource: FrameResource;
  /** Records what the subscribers will be told of the present contents. */
  prepare(message: unknown, ready: FrameReady | undefined): Promise<void> | undefined;
}

/** @internal The protocol's half of a publisher. It lets subscribers into the slots until it is disposed. */
export interface FrameServer {
  readonly path: string;
  /** Takes over the resource, unless it throws. */
  share(resource: FrameResource): SharedFrame;
  dispose(): void;
}

/** @internal A frame as a protocol hands it to a subscription. */
export interface FrameContents<Message = unknown, Resource extends FrameResource = FrameResource> {
  readonly resource: Resource;
  readonly message: Message;
  readonly sequence: number;
  readonly waitSemaphores: readonly FrameReady[];
  /** Called once. `beforeNext` promises a call of `next` in the same tick, so that one message can do for both. */
  release(beforeNext: boolean): void;
}

/** @internal The protocol's half of a subscription: one connection to one publisher. */
export interface FrameSource {
  /** Null once the publisher has gone or the source is disposed. Never called while an earlier call waits. */
  next(signal: AbortSignal | undefined): Promise<FrameContents | null>;
  /** Closes the connection. The frames that are still held stay valid until they are released. */
  dispose(): void;
}

/** @internal Waits for a publisher. */
export type OpenSource = (signal: AbortSignal | undefined) => Promise<FrameSource>;
