// A publisher's bookkeeping: which frames exist, who holds each, and who is to get which. It does no I/O.

/** Which frames a subscriber gets: the newest one each time it asks, or all of them. */
export type Delivery = 'latest' | 'every';

/** @internal One subscriber, as the publisher sees it. None of its methods may call back into {@link FrameSlots}. */
export interface Recipient<Frame> {
  readonly delivery: Delivery;
  deliver(frame: Frame, sequence: number): void;
  /** The frame is about to be freed. */
  forget(frame: Frame): void;
  /** Nothing more will be delivered. */
  finish(): void;
}

interface Slot<Frame> {
  readonly frame: Frame;
  /** How many resets had come before it was made. */
  readonly generation: number;
  /** The producer, each subscriber that holds it, and one for being the current frame. */
  users: number;
}

interface Account<Frame> {
  /** By sequence number. */
  readonly held: Map<number, Slot<Frame>>;
  lastDelivered: number | null;
  waiting: boolean;
}

/** With no `maxFrames`: one being written, the current one, and two to let an 'every' subscriber work meanwhile. */
const BASE_FRAMES = 4;
/** A 'latest' subscriber may keep one frame on show while it takes the next. */
const FRAMES_PER_LATEST = 2;
/** @internal */
export const MOST_FRAMES = 1024;

/** @internal */
export class FrameSlots<Frame extends Disposable> {
  readonly #slots = new Map<Frame, Slot<Frame>>();
  readonly #accounts = new Map<Recipient<Frame>, Account<Frame>>();
  readonly #maxFrames: number | undefined;
  readonly #onChange: () => void;
  /** The frame that was sent last. It is kept for those who have not had it, and for those who join later. */
  #current: Slot<Frame> | undefined;
  #sequence = -1;
  #generation = 0;
  #latestCount = 0;
  #closed = false;

  /** `onChange` is called whenever {@link available} may have become true. */
  constructor(maxFrames: number | undefined, onChange: () => void) {
    this.#maxFrames = maxFrames;
    this.#onChange = onChange;
  }

  get closed(): boolean {
    return this.#closed;
  }

  get subscriberCount(): number {
    return this.#accounts.size;
  }

  /** Whether {@link take} may be called. */
  get available(): boolean {
    return this.#slots.size < this.#limit || this.#idle() !== undefined || this.#currentIsSpare;
  }

  /** A frame that only the caller has, until {@link putBack} or {@link publish}. */
  take(create: () => Frame): Frame {
    if (this.#idle() === undefined && this.#slots.size >= this.#limit) this.#setCurrent(undefined);
    const slot = this.#idle() ?? this.#add(create);
    slot.users++;
    return slot.frame;
  }

  putBack(frame: Frame): void {
    if (!this.#closed) this.#drop(this.#slots.get(frame)!);
  }

  publish(frame: Frame): void {
    this.#sequence++;
    this.#setCurrent(this.#slots.get(frame));
    for (const [recipient, account] of this.#accounts) this.#offer(recipient, account);
    this.#onChange();
  }

  /** The frames that exist now are freed as they come back. */
  reset(): void {
    this.#generation++;
    this.#trim();
  }

  join(recipient: Recipient<Frame>): void {
    const account = { held: new Map(), lastDelivered: null, waiting: recipient.delivery === 'every' };
    this.#accounts.set(recipient, account);
    if (recipient.delivery === 'latest') this.#latestCount++;
    this.#offer(recipient, account);
    this.#onChange();
  }

  /** A 'latest' subscriber asks for a frame. If one later than `after` is on its way already, that is the answer. */
  request(recipient: Recipient<Frame>, after: number | null): void {
    const account = this.#accounts.get(recipient);
    if (account?.lastDelivered !== after) return;
    account.waiting = true;
    this.#offer(recipient, account);
  }

  cancelRequest(recipient: Recipient<Frame>): void {
    const account = this.#accounts.get(recipient);
    if (account) account.waiting = recipient.delivery === 'every';
  }

  /** False if the subscriber does not hold that frame. */
  release(recipient: Recipient<Frame>, sequence: number): boolean {
    const held = this.#accounts.get(recipient)?.held;
    const slot = held?.get(sequence);
    if (slot === undefined) return false;
    held!.delete(sequence);
    this.#drop(slot);
    return true;
  }

  /** Takes back all that the subscriber held. */
  leave(recipient: Recipient<Frame>): void {
    const account = this.#accounts.get(recipient);
    if (account === undefined) return;
    this.#accounts.delete(recipient);
    if (recipient.delivery === 'latest') this.#latestCount--;
    for (const slot of account.held.values()) slot.users--;
    this.#trim();
  }

  /** Gives the current frame to all who have not had it, asked for or not, and frees every frame. */
  close(): void {
    this.#closed = true;
    for (const [recipient, account] of this.#accounts) {
      account.waiting = true;
      this.#offer(recipient, account);
      recipient.finish();
    }
    this.#accounts.clear();
    this.#current = undefined;
    for (const frame of this.#slots.keys()) frame[Symbol.dispose]();
    this.#slots.clear();
    this.#onChange();
  }

  get #limit(): number {
    return this.#maxFrames ?? Math.min(BASE_FRAMES + FRAMES_PER_LATEST * this.#latestCount, MOST_FRAMES);
  }

  /** The last resort, and with `maxFrames: 1` the only one: every subscriber has had it and given it back. */
  get #currentIsSpare(): boolean {
    if (this.#current?.users !== 1 || this.#slots.size > this.#limit) return false;
    for (const { lastDelivered } of this.#accounts.values()) if (lastDelivered !== this.#sequence) return false;
    return true;
  }

  #idle(): Slot<Frame> | undefined {
    for (const slot of this.#slots.values()) if (slot.users === 0) return slot;
    return undefined;
  }

  #add(create: () => Frame): Slot<Frame> {
    const slot = { generation: this.#generation, frame: create(), users: 0 };
    this.#slots.set(slot.frame, slot);
    return slot;
  }

  #offer(recipient: Recipient<Frame>, account: Account<Frame>): void {
    const slot = this.#current;
    if (slot === undefined || !account.waiting || account.lastDelivered === this.#sequence) return;
    slot.users++;
    account.held.set(this.#sequence, slot);
    account.lastDelivered = this.#sequence;
    account.waiting = recipient.delivery === 'every';
    recipient.deliver(slot.frame, this.#sequence);
  }

  /** The caller's use of `slot` becomes that of being current. */
  #setCurrent(slot: Slot<Frame> | undefined): void {
    const previous = this.#current;
    this.#current = slot;
    if (previous) this.#drop(previous);
  }

  #drop(slot: Slot<Frame>): void {
    slot.users--;
    this.#trim();
  }

  /** Frees the idle frames that are from before a reset, or above a limit that has shrunk. */
  #trim(): void {
    for (const { frame, generation, users } of this.#slots.values()) {
      if (users > 0 || (generation === this.#generation && this.#slots.size <= this.#limit)) continue;
      this.#slots.delete(frame);
      for (const recipient of this.#accounts.keys()) recipient.forget(frame);
      frame[Symbol.dispose]();
    }
    this.#onChange();
  }
}
